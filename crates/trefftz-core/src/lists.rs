//! Many short lists in one allocation.

use std::ops::Index;

/// A list of lists.
#[derive(Clone, Debug)]
pub struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// Appends one list.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    /// Number of lists.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there is no list.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The lists in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|range| &self.items[range[0]..range[1]])
    }

    /// The items of all lists, one list after the other.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The same, to change them.
    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T: Clone + Default> Lists<T> {
    /// Sorts `(list, item)` pairs into `count` lists, keeping their order within each.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        pairs.clone().for_each(|(list, _)| starts[list + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let (mut items, mut next) = (vec![T::default(); starts[count]], starts.clone());
        pairs.for_each(|(list, item)| {
            items[next[list]] = item;
            next[list] += 1;
        });
        Self { starts, items }
    }
}

impl Lists<usize> {
    /// For each of `count` items, the set that `links` connect it to, and then the items of each set.
    /// Sets are in the order of their first items.
    pub fn connected(count: usize, links: impl Iterator<Item = [usize; 2]>) -> (Vec<usize>, Self) {
        let mut leaders: Vec<usize> = (0..count).collect();
        for link in links {
            let [a, b] = link.map(|mut item| {
                while leaders[item] != item {
                    leaders[item] = leaders[leaders[item]];
                    item = leaders[item];
                }
                item
            });
            leaders[a.max(b)] = a.min(b);
        }
        let (mut sets, mut next) = (Vec::with_capacity(count), 0);
        for (item, leader) in leaders.into_iter().enumerate() {
            sets.push(if leader == item { next } else { sets[leader] });
            next += usize::from(leader == item);
        }
        let members = Self::grouped(next, sets.iter().copied().zip(0..));
        (sets, members)
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Self::default();
        lists.into_iter().for_each(|list| all.push(list));
        all
    }
}
