//! What the plans of one group have in common, built once and on demand.

use super::System;
use super::estimate::Moments;
use super::obstruction::TestCache;
use super::row::RowModel;
use crate::error::Result;
use crate::symmetry::Target;
use crate::symmetry::elements::Elements;
use crate::symmetry::group::Group;
use crate::symmetry::plans::{self, Plan};
use crate::symmetry::stabilisers::{Stabiliser, cells, stabilisers};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

/// The most plans of one group that are listed or tried.
pub const MAX_PLANS: usize = 400;

pub struct GroupModel<'a> {
    pub target: Target,
    pub group: &'a Group,
    pub elements: Elements<'a>,
    pub stabilisers: Vec<Stabiliser>,
    /// λ for an orbit of pairs, and λn for an orbit of single points.
    pub totals: Vec<usize>,
    rows: Vec<OnceCell<Rc<RowModel>>>,
    pub(super) moments: Vec<OnceCell<Moments>>,
    pub(super) tests: RefCell<Option<TestCache>>,
    work: Cell<u64>,
}

impl<'a> GroupModel<'a> {
    /// `known` saves finding the stabilisers again.
    pub fn new(target: Target, group: &'a Group, known: Option<Vec<Stabiliser>>) -> GroupModel<'a> {
        let elements = Elements::new(group);
        let mut work = group.work() + 2 * (group.cosets.len() * group.layout.point_count()) as u64;
        let stabilisers = known.unwrap_or_else(|| {
            work += 60 * group.order() as u64;
            stabilisers(&elements, &target)
        });
        let totals = group
            .pairs
            .orbits
            .iter()
            .map(|orbit| target.lambda * if orbit.is_diagonal { target.n } else { 1 });
        GroupModel {
            target,
            group,
            elements,
            totals: totals.collect(),
            rows: stabilisers.iter().map(|_| OnceCell::new()).collect(),
            moments: stabilisers.iter().map(|_| OnceCell::new()).collect(),
            stabilisers,
            tests: RefCell::new(None),
            work: Cell::new(work),
        }
    }

    pub fn plans(&self) -> Vec<Plan> {
        let lengths: Vec<usize> =
            self.stabilisers.iter().map(|s| self.group.order() / s.order).collect();
        self.charge(2000 * lengths.len());
        plans::plans(&lengths, self.target.developed_rows, MAX_PLANS)
    }

    /// Whether every array with this group follows one of its listed plans. That is certain when
    /// the group has only translations and no fixed column: gcd(s, k) = 1 makes all orbits regular.
    pub fn plans_are_complete(&self) -> bool {
        let regular = self.target.infinities.is_some() && !self.group.layout.shape.fixed_column;
        regular && self.group.cosets.len() == 1 && !self.plans().is_empty()
    }

    pub fn plan_name(&self, plan: &[usize]) -> String {
        format!("{}/{}", self.group, plans::plan_label(plan, &self.stabilisers))
    }

    pub fn parse_plan(&self, label: &str) -> Result<Plan> {
        plans::parse_plan(label, &self.stabilisers, self.group.order(), self.target.developed_rows)
    }

    pub fn row(&self, index: usize) -> Result<Rc<RowModel>> {
        if let Some(row) = self.rows[index].get() {
            return Ok(row.clone());
        }
        let stabiliser = &self.stabilisers[index];
        let cells = cells(&self.elements, &stabiliser.generators);
        let row =
            RowModel::new(self.group, &self.target, cells, self.group.order() / stabiliser.order)?;
        self.charge(
            row.points.len() * (2 * self.group.layout.point_count() + 8 * row.points.len()) + 3000,
        );
        Ok(self.rows[index].get_or_init(|| Rc::new(row)).clone())
    }

    pub fn system<'b>(&'b self, plan: &'b [usize]) -> Result<System<'b>> {
        let rows = plan.iter().map(|&index| self.row(index)).collect::<Result<_>>()?;
        Ok(System { model: self, plan, rows })
    }

    pub fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// The work done on this model so far, the engines' aside.
    pub fn work(&self) -> u64 {
        self.work.get() + self.elements.work.get() as u64
    }
}
