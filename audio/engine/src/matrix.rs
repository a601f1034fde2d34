//! The modulation matrix: from sources and knobs to each voice's own value of every parameter.

use std::ops::{Index, IndexMut};

use fearless_simd::prelude::*;
use syncline_dsp::BLOCK;
use syncline_dsp::control::Role;
use syncline_dsp::lanes::{Lanes, Vector};

use crate::params::COUNT;
use crate::{Choice, ModSource, Param, Route, Values};

/// Seconds in which a route's amount moves, as it is edited, added or removed.
const GLIDE: f32 = 0.02;

/// A value for each modulation source.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sources<T>(pub(crate) [T; ModSource::ALL.len()]);

impl<T> Index<ModSource> for Sources<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, source: ModSource) -> &T {
        &self.0[source as usize]
    }
}

impl<T> IndexMut<ModSource> for Sources<T> {
    #[inline(always)]
    fn index_mut(&mut self, source: ModSource) -> &mut T {
        &mut self.0[source as usize]
    }
}

/// Every parameter's plain value in each lane of the group that is being rendered.
pub(crate) struct Table([Lanes; COUNT]);

impl Table {
    pub(crate) fn new(values: &Values) -> Self {
        let mut table = Self([Lanes::default(); COUNT]);
        Param::all().for_each(|param| table.set(param, values[param]));
        table
    }

    pub(crate) fn set(&mut self, param: Param, plain: f32) {
        self.0[param.index()] = Lanes::splat(plain);
    }
}

impl Index<Param> for Table {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, param: Param) -> &Lanes {
        &self.0[param.index()]
    }
}

/// When in a block a target is worked out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pass {
    /// The envelopes' and LFOs' own parameters, from the sources as the last block left them.
    Modulators,
    /// All others, from the sources at the end of this block.
    Sound,
}

struct Connection {
    /// Its amount is the present one.
    route: Route,
    goal: f32,
    step: f32,
    pass: Pass,
    /// The target's, kept because it is slow to work out.
    span: f32,
}

impl Connection {
    fn new(route: Route) -> Self {
        let target = route.target;
        Self {
            route: Route { amount: 0.0, ..route },
            goal: 0.0,
            step: 0.0,
            pass: if target.group().role == Role::Modulator { Pass::Modulators } else { Pass::Sound },
            span: target.row().span(),
        }
    }
}

/// What only macros move is exactly its knob's value while they rest. The way through its travel would round it.
#[inline(always)]
fn are_from_macros(connections: &[Connection]) -> bool {
    let is_macro = |source| ModSource::MACROS.contains(&source);
    connections
        .iter()
        .all(|Connection { route, .. }| is_macro(route.source) || route.via.is_some_and(is_macro))
}

fn glide_blocks(rate: u32) -> f32 {
    GLIDE * (rate as f32 / BLOCK as f32)
}

pub(crate) struct Matrix {
    /// In order of target. There is room for the routes that are still fading out.
    connections: Vec<Connection>,
    listened_to: Sources<bool>,
    is_moving: bool,
    glide_blocks: f32,
}

impl Matrix {
    pub(crate) fn new(rate: u32) -> Self {
        Self {
            connections: Vec::with_capacity(4 * Route::MAX),
            listened_to: Sources::default(),
            is_moving: false,
            glide_blocks: glide_blocks(rate),
        }
    }

    pub(crate) fn set_rate(&mut self, rate: u32) {
        self.glide_blocks = glide_blocks(rate);
    }

    pub(crate) fn set_routes(&mut self, routes: &[Route], table: &mut Table, knobs: &Values) {
        // Patches changed many times within one glide: the oldest routes give way without fading.
        if self.connections.len() + Route::MAX > self.connections.capacity() {
            self.drop_where(|connection| connection.goal == 0.0, table, knobs);
        }
        self.connections.iter_mut().for_each(|connection| connection.goal = 0.0);
        for &route in routes.iter().take(Route::MAX) {
            if !route.target.is_continuous() || !route.amount.is_finite() {
                continue;
            }
            let is_same = |old: &Connection| Route { amount: route.amount, ..old.route } == route;
            let place = self.connections.iter().position(is_same).unwrap_or_else(|| {
                let place = self.connections.partition_point(|old| old.route.target <= route.target);
                self.connections.insert(place, Connection::new(route));
                place
            });
            self.connections[place].goal += route.amount.clamp(-1.0, 1.0);
        }
        for connection in &mut self.connections {
            connection.step = (connection.goal - connection.route.amount).abs() / self.glide_blocks;
        }
        self.is_moving = true;
    }

    fn drop_where(&mut self, is_spent: impl Fn(&Connection) -> bool, table: &mut Table, knobs: &Values) {
        for Connection { route, .. } in self.connections.iter().filter(|connection| is_spent(connection)) {
            table.set(route.target, knobs[route.target]);
        }
        self.connections.retain(|connection| !is_spent(connection));
    }

    /// Moves the amounts on by one block, or all the way if `at_once`.
    pub(crate) fn advance(&mut self, at_once: bool, table: &mut Table, knobs: &Values) {
        if !std::mem::take(&mut self.is_moving) {
            return;
        }
        self.listened_to = Sources::default();
        for Connection { route, goal, step, .. } in &mut self.connections {
            // A step too small to move the amount would never arrive.
            let reach = if at_once { f32::INFINITY } else { step.max(1e-5) };
            route.amount = goal.clamp(route.amount - reach, route.amount + reach);
            self.is_moving |= route.amount != *goal;
            route.via.into_iter().chain([route.source]).for_each(|source| self.listened_to[source] = true);
        }
        self.drop_where(|connection| connection.goal == 0.0 && connection.route.amount == 0.0, table, knobs);
    }

    /// Whether any route reads `source`.
    pub(crate) fn listens_to(&self, source: ModSource) -> bool {
        self.listened_to[source]
    }

    fn targets(&self) -> impl Iterator<Item = &[Connection]> {
        self.connections.chunk_by(|a, b| a.route.target == b.route.target)
    }

    /// Writes a group's values of the modulated parameters of one pass.
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(
        &self,
        simd: S,
        pass: Pass,
        sources: &Sources<Lanes>,
        knobs: &Values,
        table: &mut Table,
    ) {
        for connections in self.targets().filter(|connections| connections[0].pass == pass) {
            let mut travel = Vector::splat(simd, 0.0);
            for Connection { route, .. } in connections {
                let share = sources[route.source].load(simd) * route.amount;
                travel += match route.via {
                    Some(via) => share * sources[via].load(simd),
                    None => share,
                };
            }
            let (target, span) = (connections[0].route.target, connections[0].span);
            let mut moved = target.row().moved(knobs[target], travel, span);
            if are_from_macros(connections) {
                moved = travel.simd_eq(0.0).select(Vector::splat(simd, knobs[target]), moved);
            }
            table.0[target.index()] = moved.into();
        }
    }

    /// The values that one set of sources gives to the parameters that `is_wanted`.
    pub(crate) fn apply_once(
        &self,
        sources: &Sources<f32>,
        knobs: &Values,
        is_wanted: impl Fn(Param) -> bool,
    ) -> Values {
        let mut values = *knobs;
        for connections in self.targets().filter(|connections| is_wanted(connections[0].route.target)) {
            let share = |Connection { route, .. }: &Connection| {
                sources[route.source] * route.amount * route.via.map_or(1.0, |via| sources[via])
            };
            let (target, travel) = (connections[0].route.target, connections.iter().map(share).sum::<f32>());
            if travel != 0.0 || !are_from_macros(connections) {
                values.set(target, target.to_plain(target.to_normal(knobs[target]) + travel));
            }
        }
        values
    }
}
