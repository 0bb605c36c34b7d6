//! The sections of MSH 4.1, where entities carry the physical tags.

use super::Reader;
use crate::MeshError;

impl Reader<'_> {
    fn four_sizes(&mut self) -> Result<[usize; 4], MeshError> {
        let mut size = || self.input.size("a count in the section's header");
        Ok([size()?, size()?, size()?, size()?])
    }

    pub(super) fn entities(&mut self, partitioned: bool) -> Result<(), MeshError> {
        if partitioned {
            self.input.size("the number of partitions")?;
            for _ in 0..self.input.size("the number of ghost entities")? {
                self.input.int("a ghost entity")?;
                self.input.int("a partition")?;
            }
        }
        for (dimension, count) in self.four_sizes()?.into_iter().enumerate() {
            for _ in 0..count {
                let tag = self.input.int("an entity")?;
                let mut parent_dimension = dimension;
                if partitioned {
                    parent_dimension = self.input.dimension()?;
                    self.input.int("a parent entity")?;
                    self.input.tags()?;
                }
                self.input.skip_reals(if dimension == 0 { 3 } else { 6 })?;
                let groups = self.input.tags()?;
                if dimension > 0 {
                    self.input.tags()?;
                }
                // A cut between partitions repeats the tags of the entity it cuts, in another dimension.
                if parent_dimension == dimension {
                    self.groups_of_entity.insert((dimension, tag), groups);
                }
            }
        }
        Ok(())
    }

    pub(super) fn nodes_4(&mut self) -> Result<(), MeshError> {
        for _ in 0..self.four_sizes()?[0] {
            let dimension = self.input.dimension()?;
            self.input.int("an entity")?;
            let parameters =
                if self.input.int("0 or 1, for parametric")? == 0 { 0 } else { dimension };
            let count = self.input.size("a number of nodes")?;
            let tags: Vec<usize> =
                (0..count).map(|_| self.input.size("a node number")).collect::<Result<_, _>>()?;
            for tag in tags {
                self.add_node(tag)?;
                self.input.skip_reals(parameters)?;
                self.input.end_record("the node")?;
            }
        }
        Ok(())
    }

    pub(super) fn elements_4(&mut self) -> Result<(), MeshError> {
        for _ in 0..self.four_sizes()?[0] {
            let entity = (self.input.dimension()?, self.input.int("an entity")?);
            let kind = self.kind()?;
            let groups = self.groups_of_entity.get(&entity).cloned().unwrap_or_default();
            for _ in 0..self.input.size("a number of elements")? {
                let number = self.input.size("an element number")?;
                let cell = self.add_cell(number, kind, |input| input.size("a node number"))?;
                groups
                    .iter()
                    .try_for_each(|&group| self.builder.tag(cell, group))
                    .map_err(|cause| self.input.error(cause))?;
            }
        }
        Ok(())
    }
}
