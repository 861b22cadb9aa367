//! What can be asked of a sketch's solid.

use super::Sketch;
use nalgebra::Point3;
use sketch_base::diagnostic::Error;
use sketch_geometry::mesh::Mesh;
use sketch_geometry::stack::Measures;

/// The measures of the solid, whether the sketch is swept whole or made of solids. Each is `None`
/// for a sketch that has no solid.
///
/// ```
/// let spacer: sketch_core::Sketch = "
///     density 2.7;
///     let block = extrude(rectangle((0, 0), (20, 10)), depth: 5);
///     block - extrude(rectangle((0, 0), (10, 10)), from: 3, to: 5);
/// ".parse()?;
/// assert_eq!(spacer.volume(), Some(800.0));
/// assert_eq!((spacer.bodies(), spacer.faces()), (Some(1), Some(8)));
/// assert!((spacer.mass().unwrap() - 2.16).abs() < 1e-12);
/// assert!(spacer.mesh(0.01)?.vertices().contains(&[10.0, 0.0, 3.0].into()));
/// # Ok::<(), sketch_core::Error>(())
/// ```
impl Sketch {
    fn measures(&self) -> Option<&Measures> {
        Some(&self.built.part().ok()?.boundary.measures)
    }

    /// The volume of the solid.
    pub fn volume(&self) -> Option<f64> {
        self.built.volume()
    }

    /// The area of all the solid's faces, those of closed cavities too.
    pub fn surface(&self) -> Option<f64> {
        Some(self.measures()?.surface)
    }

    /// The mass in grams, if the sketch gives a `density`.
    pub fn mass(&self) -> Option<f64> {
        self.built.mass()
    }

    /// The centre of mass, in space.
    pub fn centre_of_mass(&self) -> Option<Point3<f64>> {
        Some(self.measures()?.centroid.into())
    }

    /// The lowest and the highest corner of the tight box round the solid.
    pub fn solid_bounds(&self) -> Option<[Point3<f64>; 2]> {
        Some(self.measures()?.bounds.map(Point3::from))
    }

    /// How many separate pieces the solid is in.
    pub fn bodies(&self) -> Option<usize> {
        Some(self.measures()?.bodies)
    }

    /// How many faces the solid has. Those that meet on one surface count as one.
    pub fn faces(&self) -> Option<usize> {
        Some(self.measures()?.faces)
    }

    /// The solid's surface as triangles, which are nowhere further than `chord` from the true
    /// faces. That length is in the sketch's unit.
    ///
    /// # Errors
    /// If the sketch has no solid, `chord` is not positive, or the mesh would pass the limit on
    /// curves with its vertices.
    pub fn mesh(&self, chord: f64) -> Result<Mesh, Error> {
        Ok(self.built.mesh(chord)?)
    }
}
