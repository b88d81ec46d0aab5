//! Says why an instant is stuck: a shortest cycle of things that wait for each other.

use std::collections::VecDeque;

use super::{Need, Reaction};
use crate::base::model::OriginId;
use crate::base::source::{Code, Problem};
use crate::base::support::names::listed;
use crate::base::support::{HashMap, HashSet};
use crate::language::kernel::Program;

/// How many searches for a cycle are made, each from another starting point.
const SEARCHES: usize = 64;
const MOST_LINKS_SHOWN: usize = 6;

/// `target` is unknown because its emission at `emit` lies behind `test`, which waits for `source`.
#[derive(Clone, Copy)]
struct Link {
    target: Need,
    emit: OriginId,
    test: OriginId,
    source: Need,
}

impl Reaction {
    fn links_into(&self, target: Need) -> impl Iterator<Item = Link> + '_ {
        let held_up =
            self.signals.all[target.incarnation()].emitters.iter().filter_map(|it| Some((it.origin, it.value.err()?)));
        held_up.flat_map(move |(emit, wait)| {
            let wait = &self.record.waits[wait as usize];
            wait.needs.iter().map(move |&source| Link { target, emit, test: wait.origin, source })
        })
    }

    /// The shortest way from `start` back to itself, in the direction of causality.
    fn cycle_through(&self, start: Need) -> Vec<Link> {
        let (mut reached_by, mut queue) = (HashMap::<Need, Link>::default(), VecDeque::from([start]));
        while let Some(target) = queue.pop_front().filter(|_| !reached_by.contains_key(&start)) {
            for link in self.links_into(target) {
                reached_by.entry(link.source).or_insert_with(|| {
                    queue.push_back(link.source);
                    link
                });
            }
        }
        let next = |link: &Link| reached_by.get(&link.target).copied().filter(|_| link.target != start);
        std::iter::successors(reached_by.get(&start).copied(), next).collect()
    }

    fn shortest_cycle(&self) -> Vec<Link> {
        // Whatever is unknown waits for something unknown, so any walk backward ends on a cycle.
        let on_cycle = |mut need: Need| {
            let mut seen = HashSet::default();
            while seen.insert(need) {
                need = self.links_into(need).next().map_or(need, |link| link.source);
            }
            need
        };
        let waited_for = || self.record.waits.iter().flat_map(|wait| &wait.needs).copied();
        let starts = waited_for().take(SEARCHES).chain(waited_for().take(1).map(on_cycle));
        starts
            .map(|start| self.cycle_through(start))
            .filter(|cycle| !cycle.is_empty())
            .min_by_key(Vec::len)
            .unwrap_or_default()
    }

    /// The error for a stuck instant, numbered from 1.
    pub fn not_constructive(&self, program: &Program, instant: u64) -> Problem {
        let name = |need: Need| &program.symbols.signals[self.signals.all[need.incarnation()].signal].name;
        let cycle = self.shortest_cycle();
        let subjects = listed(cycle.iter().map(|link| match link.source {
            Need::Status(_) => name(link.source).to_string(),
            Need::Value(_) => format!("?{}", name(link.source)),
        }));
        let relation = if cycle.len() == 1 { "depends on itself" } else { "depend on each other" };
        let mut problem = Problem::error(Code::NotConstructive, format!("{subjects} {relation} in instant {instant}"));
        for (step, link) in (1..).zip(cycle.iter().take(MOST_LINKS_SHOWN)) {
            let (source, target) = (name(link.source), name(link.target));
            let waits = match link.source {
                Need::Status(_) => format!("this test of `{source}`"),
                Need::Value(_) => format!("this read of `?{source}`"),
            };
            let (test, emit) = (program.origins[link.test].span, program.origins[link.emit].span);
            problem = match test == emit {
                true => problem.label(emit, format!("{step}. {waits} holds up the value of `{target}`")),
                false => problem
                    .label(test, format!("{step}. {waits} guards..."))
                    .label(emit, format!("{step}. ...this emit of `{target}`")),
            };
        }
        if cycle.len() > MOST_LINKS_SHOWN {
            problem = problem.note(format!("the cycle has {} more links", cycle.len() - MOST_LINKS_SHOWN));
        }
        let first = cycle.first().map_or_else(OriginId::default, |link| link.test);
        let previous = match cycle.first().map(|link| link.source) {
            Some(need @ Need::Value(_)) => format!("read `pre(?{})`", name(need)),
            need => format!("test `pre({})`", need.map_or("S", |need| name(need))),
        };
        problem.within(program.origins[first].instance, &program.origins).help(format!(
            "to break the cycle, {previous}, put a `pause` before the emit, make an `abort` weak,\n\
             or rule these inputs out with a `relation`"
        ))
    }
}
