//! Loading a compiled program, and freeing it again.
//!
//! A unit's constants lie in one old vector, its *anchor*. Every closure and every frame of the unit leads the
//! collector to that. When none does, the unit's templates and sites go too.

use std::cell::Cell;

use boxwood_frontend::bytecode::{Constant, Unit};
use boxwood_frontend::ir::Tables;
use boxwood_frontend::source::SourceHold;
use rustc_hash::FxHashSet;

use super::{CodeSpace, Site, Template, TemplateId};
use crate::fault::Result;
use crate::heap::{ExternalBytes, Heap};
use crate::value::Value;

/// Estimates of what loaded code takes, so that it counts towards collections and the heap limit.
const PROCEDURE_BYTES: usize = 1000;
const INSTRUCTION_BYTES: usize = 200;

pub struct LoadedUnit {
    anchor: Value,
    /// Its procedures in order, and then the clauses that were made for them at run time.
    pub(super) templates: Vec<TemplateId>,
    pub(super) sites: Vec<u32>,
    _sources: SourceHold,
    bytes: Cell<Option<ExternalBytes>>,
}

impl CodeSpace {
    /// Loads `unit`, and gives the procedure that runs it.
    pub fn load(&mut self, heap: &Heap, tables: &Tables, unit: Unit) -> Result<Value> {
        let sizes = unit.procedures.iter().map(|procedure| procedure.body.instructions.len());
        let mut bytes = heap.external_bytes();
        bytes.set(sizes.map(|instructions| PROCEDURE_BYTES + instructions * INSTRUCTION_BYTES).sum())?;
        self.catch_up(heap, tables)?;
        let anchor =
            heap.old_vector(unit.procedures.iter().map(|procedure| procedure.constants.len()).sum())?;
        // A profile names instructions by their templates.
        if self.profiles {
            heap.new_root(anchor.into());
        }
        let (templates, sites, _sources) = (Vec::new(), Vec::new(), unit.hold_sources(&tables.sources));
        let number = self.units.insert(LoadedUnit {
            anchor: anchor.into(),
            templates,
            sites,
            _sources,
            bytes: Cell::new(Some(bytes)),
        });

        let (mut loaded, mut end) = (Vec::new(), 0);
        for mut procedure in unit.procedures {
            let (constants, next_clause) = (std::mem::take(&mut procedure.constants), procedure.next_clause);
            end += constants.len();
            let template = Template::new(procedure).in_unit(number, anchor, end - constants.len()..end);
            loaded.push((self.keep(template), constants, next_clause, end));
        }
        let mut closures = vec![None; loaded.len()];
        let mut closure =
            |id: usize| *closures[id].get_or_insert_with(|| loaded[id].0.closure(heap, |_| Value::ZERO));
        for (template, constants, next_clause, end) in &loaded {
            next_clause.iter().for_each(|&next| template.chain(loaded[next as usize].0));
            for (constant, index) in constants.iter().zip((0..*end).rev()) {
                let value = match constant {
                    Constant::Value(constant) => self.constant(heap, constant),
                    Constant::Primitive(primitive) => self.primitive(heap, *primitive),
                    Constant::Procedure(id) => closure(*id as usize),
                };
                anchor.set(heap, index, value);
            }
        }
        Ok(closure(0))
    }

    /// The templates of the unit that `template` belongs to, its procedures first.
    pub fn unit_templates(&self, template: &Template) -> &[TemplateId] {
        template.unit.map_or(&[], |number| &self.units[number].templates)
    }

    /// Adds to `found` the numbers of the units whose anchors are dead. Those there already have freed ones.
    pub(crate) fn find_dead_units(&self, is_dead: &dyn Fn(Value) -> bool, found: &mut FxHashSet<usize>) {
        for (number, unit) in &self.units {
            if !found.contains(&number) && is_dead(unit.anchor) {
                found.insert(number);
                // The collection that is under way must not count it against the heap limit.
                unit.bytes.take();
            }
        }
    }

    /// # Safety
    /// `numbers` must come from [`CodeSpace::find_dead_units`], and nothing else may refer to their templates.
    pub(crate) unsafe fn free_units(&mut self, numbers: &FxHashSet<usize>) {
        if numbers.is_empty() {
            return;
        }
        let dead: Vec<LoadedUnit> = numbers.iter().map(|&number| self.units.remove(number)).collect();
        for &site in dead.iter().flat_map(|unit| &unit.sites) {
            self.sites[site as usize] = Site::bottom(self.sites[0].template);
            self.free_sites.push(site);
        }
        let is_live = |template: &Template| template.unit.is_none_or(|number| self.units.contains(number));
        self.sites.iter().filter_map(|site| site.op()?.targets()).for_each(|targets| targets.retain(is_live));
        for id in dead.iter().flat_map(|unit| &unit.templates) {
            // SAFETY: it came from a `Box`, and the caller's promise leaves no reference to it.
            drop(unsafe { Box::from_raw(self.templates.remove(id.index()).as_ptr()) });
        }
    }
}
