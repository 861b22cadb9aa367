//! Containers that several layers share.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::{Deref, DerefMut, Range};
use std::sync::Arc;

/// The first bits of π's fraction. They keep a word of zero from hashing to zero.
const SEED: u64 = 0x243F_6A88_85A3_08D3;

/// 2⁶⁴ over the golden ratio, which spreads consecutive keys evenly.
const MULTIPLIER: u128 = 0x9E37_79B9_7F4A_7C15;

/// A hash map for keys that the program makes itself, such as indices.
pub type Map<K, V> = std::collections::HashMap<K, V, BuildHasherDefault<Mixer>>;
/// A hash set for such keys.
pub type Set<K> = std::collections::HashSet<K, BuildHasherDefault<Mixer>>;

/// An empty map with room for `count` entries.
pub fn map_for<K, V>(count: usize) -> Map<K, V> {
    Map::with_capacity_and_hasher(count, BuildHasherDefault::default())
}

/// One wide multiplication per word: several times quicker than the standard hasher on short keys.
#[derive(Debug, Default)]
pub struct Mixer(u64);

impl Hasher for Mixer {
    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        for &word in words {
            self.write_u64(u64::from_le_bytes(word));
        }
        if !rest.is_empty() {
            let append = |word, &byte| word << 8 | u64::from(byte);
            self.write_u64(rest.iter().fold(0, append));
        }
    }
    #[inline]
    fn write_u8(&mut self, word: u8) {
        self.write_u64(word.into());
    }
    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }
    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }
    #[inline]
    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word ^ SEED) * MULTIPLIER;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }
}

/// Disjoint sets of the numbers below a bound: a union-find with path halving.
#[derive(Clone, Debug)]
pub struct Partition(Vec<usize>);

impl Partition {
    /// Each number below `count` in a set of its own.
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The smallest member of the set that holds `member`.
    #[inline]
    pub fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// Unites the sets that hold `a` and `b`.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let a = self.root(a);
        let b = self.root(b);
        self.0[a.max(b)] = a.min(b);
    }
}

/// Many short lists in one allocation, as the rows of a compressed sparse matrix are.
#[derive(Clone, Debug, PartialEq)]
pub struct Lists<T> {
    /// Where each list starts, and where the last one ends.
    bounds: Vec<usize>,
    /// The items of every list, in order. To add a list, push its items and then
    /// [`close`](Self::close) it.
    pub items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl<T> Lists<T> {
    /// No lists, with room for so many lists and items.
    pub fn with_capacity(lists: usize, items: usize) -> Self {
        let mut bounds = Vec::with_capacity(lists + 1);
        bounds.push(0);
        Self {
            bounds,
            items: Vec::with_capacity(items),
        }
    }

    /// Makes a list of the items pushed since the last call.
    #[inline]
    pub fn close(&mut self) {
        self.bounds.push(self.items.len());
    }

    /// How many lists there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Whether there are no lists.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Where a list stands among the items.
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.bounds[list]..self.bounds[list + 1]
    }

    /// One list, to be changed in place.
    #[inline]
    pub fn list_mut(&mut self, list: usize) -> &mut [T] {
        &mut self.items[self.bounds[list]..self.bounds[list + 1]]
    }

    /// Where each list stands among the items.
    #[inline]
    pub fn ranges(
        &self,
    ) -> impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator + Clone {
        self.bounds
            .iter()
            .zip(&self.bounds[1..])
            .map(|(&start, &end)| start..end)
    }

    /// Each list, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        self.ranges().map(|range| &self.items[range])
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts `pairs` of list and item into `count` lists, keeping their order.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // A counting sort: each of `ends` is first a length, then a start, and last an end.
        let mut bounds = vec![0; count + 1];
        let ends = &mut bounds[1..];
        pairs.clone().for_each(|(list, _)| ends[list] += 1);
        let mut total = 0;
        for end in &mut *ends {
            total += std::mem::replace(end, total);
        }
        let mut items = vec![T::default(); total];
        pairs.for_each(|(list, item)| {
            items[ends[list]] = item;
            ends[list] += 1;
        });
        Self { bounds, items }
    }
}

impl<T> std::ops::Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

/// A value that is cheap to change until it is [frozen](Self::freeze), and cheap to clone after that.
/// Changing a frozen one copies it first.
#[derive(Clone, Debug)]
pub enum Shared<T> {
    /// It has one owner.
    Own(T),
    /// Its clones share it.
    Frozen(Arc<T>),
}

impl<T: Default> Default for Shared<T> {
    fn default() -> Self {
        Self::Own(T::default())
    }
}

impl<T: Default> Shared<T> {
    /// Lets clones share it from now on.
    pub fn freeze(&mut self) {
        if let Self::Own(value) = self {
            *self = Self::Frozen(Arc::new(std::mem::take(value)));
        }
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Self::Own(value) => value,
            Self::Frozen(value) => value,
        }
    }
}

impl<T: Clone> DerefMut for Shared<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        match self {
            Self::Own(value) => value,
            Self::Frozen(value) => thawed(value),
        }
    }
}

#[cold]
fn thawed<T: Clone>(value: &mut Arc<T>) -> &mut T {
    Arc::make_mut(value)
}

impl<'a, T> IntoIterator for &'a Shared<Vec<T>> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T> FromIterator<T> for Shared<Vec<T>> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::Own(Vec::from_iter(items))
    }
}

impl<T: Serialize> Serialize for Shared<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        T::serialize(self, serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Shared<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(Self::Own)
    }
}

/// The item with the smallest key. Keys that are not finite are passed over.
pub fn least<T>(items: impl IntoIterator<Item = T>, mut key: impl FnMut(&T) -> f64) -> Option<T> {
    let keyed = items
        .into_iter()
        .map(|item| (key(&item), item))
        .filter(|(key, _)| key.is_finite());
    keyed
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, item)| item)
}
