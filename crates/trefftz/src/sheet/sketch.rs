//! The elements, supports, rims, cracks and contacts of sheets, as they are drawn.

use trefftz_core::{Axes, Side};
use trefftz_mesh::Edge;

use super::layout::Layout;
use crate::model::{Counterpart, Crack};
use crate::plot::{Mark, Sketch};

impl Layout {
    fn mark(&self, edge: &Edge) -> Mark {
        let [Some(left), Some(right)] = edge.cells else {
            let holds_it = |Crack { ends: [from, to], .. }: &Crack| {
                let (line, reach) = (Side::straight(*from, *to), self.site.surface.reach);
                [-1.0, 0.0, 1.0].iter().all(|&xi| line.nearest(edge.curve.point(xi)).1 <= reach)
            };
            return if self.site.model.cracks.iter().any(holds_it) {
                Mark::Crack
            } else {
                Mark::Edge
            };
        };
        let [left, right] = [left, right]
            .map(|cell| self.make(cell))
            .map(|make| (make.grain.phase, make.grain.poling, make.stiffness.thickness));
        if left == right { Mark::Element } else { Mark::Interface }
    }

    pub(super) fn sketch(&self) -> Sketch {
        let (site, view, mut sketch) = (&self.site, self.view(), Sketch::default());
        let of_support = |support: usize| Mark::of(&site.model.supports[support]);
        for (index, edge) in self.tiling.edges().iter().enumerate() {
            let mut marks = vec![self.mark(edge)];
            if let Some(lining) = self.lining(index) {
                marks.extend(lining.holds.iter().map(|hold| of_support(hold.support)));
                marks.extend(lining.contacts.first().map(|_| Mark::Contact));
            }
            marks.dedup();
            marks
                .into_iter()
                .for_each(|mark| sketch.side(mark, &edge.curve, view.axes_of_edge(index)));
        }
        site.surface.holes.iter().for_each(|hole| sketch.ellipse(Mark::Interface, &hole.ellipse));
        for (vertex, hold) in &site.point_holds {
            sketch.point(of_support(hold.support), site.surface.view().position(*vertex));
        }
        for contact in &site.model.contacts {
            match &contact.other {
                Counterpart::Face(_) => {}
                &Counterpart::RigidLine([from, to]) => sketch.side(
                    Mark::Rigid,
                    &Side::straight(from.into(), to.into()),
                    &Axes::global(),
                ),
                Counterpart::RigidContour(contour) => {
                    let resolved = contour.resolve("the rigid contour");
                    resolved.iter().for_each(|own| sketch.polygon(Mark::Rigid, own))
                }
            }
        }
        sketch
    }
}
