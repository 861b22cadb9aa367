//! Stands for the kernel's module in a build without it. No solid of the kernel can then exist.

use sketch_geometry::Budget;
use sketch_geometry::brep::Brep;
use sketch_geometry::mesh::Mesh;
use sketch_geometry::space::Xyz;
use sketch_geometry::stack::{Boolean, Measures};

use crate::fault::{Blend, Fault, Flaw};

#[derive(Debug)]
pub(crate) enum Solid {}

impl Solid {
    pub fn new(_: &Brep, _: f64, _: &mut Budget) -> Result<Self, Fault> {
        Err(Flaw::NeedsKernel.into())
    }

    pub fn combined(&self, _: Boolean, _: &[&Self], _: &mut Budget) -> Result<Self, Fault> {
        match *self {}
    }

    pub fn touches(_: &[&Self], _: &mut Budget) -> Result<Vec<Xyz>, Fault> {
        Err(Flaw::NeedsKernel.into())
    }

    pub fn blended(&self, _: &[usize], _: Blend, _: &mut Budget) -> Result<Self, Fault> {
        match *self {}
    }

    pub fn check_fully(&self, _: &mut Budget) -> Result<(), Fault> {
        match *self {}
    }

    pub fn brep(&self) -> &Brep {
        match *self {}
    }

    pub fn creases(&self) -> &[bool] {
        match *self {}
    }

    pub fn suits(&self, _: f64) -> bool {
        match *self {}
    }

    pub fn measures(&self, _: &mut Budget) -> Result<Measures, Fault> {
        match *self {}
    }

    pub fn reach(&self, _: Xyz) -> f64 {
        match *self {}
    }

    pub fn mesh(&self, _: f64, _: usize) -> Result<Mesh, Fault> {
        match *self {}
    }
}
