//! Square matrices of times and distances.

use std::ops::{Add, Index, IndexMut};

/// A square matrix, indexed by `(origin, destination)`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Matrix<T> {
    size: usize,
    cells: Vec<T>,
}

impl<T: Copy> Matrix<T> {
    pub fn from_fn(size: usize, mut cell: impl FnMut(usize, usize) -> T) -> Self {
        let mut cells = Vec::with_capacity(size * size);
        for from in 0..size {
            cells.extend((0..size).map(|to| cell(from, to)));
        }
        Self { size, cells }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn row(&self, from: usize) -> &[T] {
        &self.cells[from * self.size..][..self.size]
    }

    pub fn cells(&self) -> &[T] {
        &self.cells
    }
}

impl<T: Copy + PartialOrd + Add<Output = T> + Default> Matrix<T> {
    /// The quickest times from `source` to each place, or from each place to it (Dijkstra).
    pub fn quickest(&self, source: usize, direction: Direction) -> Vec<T> {
        let leg = |near, far| match direction {
            Direction::Outward => self[(near, far)],
            Direction::Homeward => self[(far, near)],
        };
        let mut times: Vec<T> = (0..self.size).map(|place| leg(source, place)).collect();
        times[source] = T::default();
        let mut open: Vec<usize> = (0..self.size).filter(|&place| place != source).collect();
        while let Some(slot) =
            (0..open.len()).reduce(|a, b| if times[open[b]] < times[open[a]] { b } else { a })
        {
            let near = open.swap_remove(slot);
            for &far in &open {
                let time = times[near] + leg(near, far);
                if time < times[far] {
                    times[far] = time;
                }
            }
        }
        times
    }
}

impl Matrix<i32> {
    /// The quickest times between all places (Floyd and Warshall). No entry may exceed half of the
    /// type's range.
    pub fn closure(mut self) -> Self {
        let size = self.size;
        (0..size).for_each(|place| self[(place, place)] = 0);
        for via in 0..size {
            let onward = self.row(via).to_vec();
            for row in self.cells.chunks_exact_mut(size) {
                let first_leg = row[via];
                row.iter_mut()
                    .zip(&onward)
                    .for_each(|(direct, rest)| *direct = (*direct).min(first_leg + rest));
            }
        }
        self
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Outward,
    Homeward,
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    fn index(&self, (from, to): (usize, usize)) -> &T {
        &self.cells[from * self.size + to]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    fn index_mut(&mut self, (from, to): (usize, usize)) -> &mut T {
        &mut self.cells[from * self.size + to]
    }
}
