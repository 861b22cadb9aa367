//! Solves equations of which some hold numbers fixed, as `to:` does.
//!
//! Such an equation *waits* until no other waiting one can move what it holds. It then joins those
//! that are *active*, and pins those unknowns where they are. Each stage solves the active
//! equations again. In a large block that is done in a [window](super::window) round the new ones, so
//! that a long chain of stages takes time in proportion to its length.

use crate::attempts::{Miss, SMALL, Solution};
use crate::block::Block;
use crate::problem::Care;
use crate::window::Windows;
use sketch_base::collections::Lists;

/// The order in which waiting equations join.
struct Queue<'a> {
    block: &'a Block<'a>,
    waiting: Vec<usize>,
    /// For each unknown, the waiting equations that hold it, by their places in `waiting`.
    holders: Lists<usize>,
    /// For each unknown, how many equations that still wait can move it.
    movers: Vec<usize>,
    /// For each waiting equation, how many of the unknowns that it holds have movers.
    obstacles: Vec<usize>,
    has_joined: Vec<bool>,
    ready: Vec<usize>,
    /// How many still wait.
    left: usize,
}

/// The unknowns that an equation may move.
fn moved_by<'a>(block: &Block<'a>, equation: usize) -> impl Iterator<Item = usize> + use<'a> {
    let held = &block.analysis.held[equation];
    let inputs = block.analysis.inputs[equation].iter();
    inputs
        .filter(|input| !held.contains(input))
        .map(|&input| input as usize)
}

impl<'a> Queue<'a> {
    fn new(block: &'a Block<'a>, waiting: Vec<usize>) -> Self {
        let held = |equation: usize| {
            block.analysis.held[equation]
                .iter()
                .map(|&unknown| unknown as usize)
        };
        let mut movers = vec![0; block.unknowns.len()];
        for &equation in &waiting {
            moved_by(block, equation).for_each(|unknown| movers[unknown] += 1);
        }
        let pairs = waiting
            .iter()
            .enumerate()
            .flat_map(|(place, &equation)| held(equation).map(move |unknown| (unknown, place)));
        let holders = Lists::grouped(movers.len(), pairs);
        let obstacles: Vec<usize> = waiting
            .iter()
            .map(|&equation| {
                held(equation)
                    .filter(|&unknown| movers[unknown] > 0)
                    .count()
            })
            .collect();
        Self {
            ready: (0..waiting.len())
                .filter(|&place| obstacles[place] == 0)
                .collect(),
            has_joined: vec![false; waiting.len()],
            left: waiting.len(),
            block,
            waiting,
            holders,
            movers,
            obstacles,
        }
    }

    /// The equations that join next, rising.
    fn next_stage(&mut self) -> Vec<usize> {
        let mut joining = std::mem::take(&mut self.ready);
        // If the waiting equations refer to each other in a circle, they all join at once.
        if joining.is_empty() {
            joining.extend((0..self.waiting.len()).filter(|&place| !self.has_joined[place]));
        }
        joining.sort_unstable();
        self.left -= joining.len();
        for &place in &joining {
            self.has_joined[place] = true;
            for unknown in moved_by(self.block, self.waiting[place]) {
                self.movers[unknown] -= 1;
                for &holder in self.holders[unknown]
                    .iter()
                    .filter(|_| self.movers[unknown] == 0)
                {
                    self.obstacles[holder] -= 1;
                    self.ready
                        .extend((self.obstacles[holder] == 0).then_some(holder));
                }
            }
        }
        joining
            .into_iter()
            .map(|place| self.waiting[place])
            .collect()
    }
}

impl Block<'_> {
    /// Solves `equations`, and slides the solution towards `home`.
    pub fn solve(
        &self,
        equations: &[usize],
        home: Option<&[f64]>,
        care: Care,
    ) -> Result<Solution, Miss> {
        let held = |equation: usize| &self.analysis.held[equation];
        let holds_nothing = |&equation: &usize| held(equation).is_empty();
        if self.analysis.held.items.is_empty() || equations.iter().all(holds_nothing) {
            return self.solve_from(&self.start, equations, &[], home, care);
        }
        let (mut active, waiting): (Vec<usize>, Vec<usize>) =
            equations.iter().copied().partition(holds_nothing);
        let mut windows = (self.unknowns.len() > SMALL).then(|| Windows::new(self, &active));
        let mut queue = Queue::new(self, waiting);
        let mut pins = Vec::new();
        let solve_all = |x: &[f64], active: &[usize], pins: &[(usize, f64)]| {
            self.solve_from(&self.evaluate(x), active, pins, home, care)
                .map(|solution| solution.x)
        };
        let mut x = solve_all(self.x(&self.start), &active, &pins)?;
        while queue.left > 0 && !self.is_spent() {
            let joining = queue.next_stage();
            let pinned = joining.iter().flat_map(|&equation| held(equation));
            pins.extend(pinned.map(|&unknown| (unknown as usize, x[unknown as usize])));
            active.extend(&joining);
            let is_solved = windows
                .as_mut()
                .is_some_and(|windows| windows.solve(&joining, &mut x, home, care));
            // The last stage is solved whole, so that the result is as exact as any other.
            if !is_solved || queue.left == 0 {
                x = solve_all(&x, &active, &pins)?;
            }
        }
        Ok(Solution { x, freedom: None })
    }
}
