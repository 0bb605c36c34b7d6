//! The sections of MSH 2.2, where each element carries its physical tag.

use super::Reader;
use crate::MeshError;
use crate::kinds::Kind;

impl Reader<'_> {
    /// The count that opens a section is text in binary files too.
    fn count(&mut self, wanted: &str) -> Result<usize, MeshError> {
        let count = self.input.word(wanted)?;
        self.input.rest_of_line();
        Ok(count)
    }

    pub(super) fn nodes_2(&mut self, parametric: bool) -> Result<(), MeshError> {
        for _ in 0..self.count("the number of nodes")? {
            let tag = self.input.natural("a node number")?;
            self.add_node(tag)?;
            if parametric {
                let dimension = self.input.dimension()?;
                self.input.int("an entity")?;
                self.input.skip_reals(dimension % 3)?;
            }
            self.input.end_record("the node")?;
        }
        Ok(())
    }

    pub(super) fn elements_2(&mut self) -> Result<(), MeshError> {
        let mut left = self.count("the number of elements")?;
        while left > 0 {
            if self.input.binary {
                let (kind, count) = (self.kind()?, self.input.natural("a number of elements")?);
                let tags = self.input.natural("a number of tags")?;
                left = left.checked_sub(count).ok_or_else(|| {
                    self.input.error("a block has more elements than its section")
                })?;
                for _ in 0..count {
                    let number = self.input.natural("an element number")?;
                    self.element_2(number, kind, tags)?;
                }
            } else {
                let (number, kind) = (self.input.natural("an element number")?, self.kind()?);
                let tags = self.input.natural("a number of tags")?;
                self.element_2(number, kind, tags)?;
                left -= 1;
            }
        }
        Ok(())
    }

    fn element_2(&mut self, number: usize, kind: Kind, tags: usize) -> Result<(), MeshError> {
        let physical = if tags > 0 { self.input.int("a physical tag")? } else { 0 };
        (1..tags).try_for_each(|_| self.input.int("a tag").map(drop))?;
        let cell = self.add_cell(number, kind, |input| input.natural("a node number"))?;
        self.builder.tag(cell, physical).map_err(|cause| self.input.error(cause))
    }
}
