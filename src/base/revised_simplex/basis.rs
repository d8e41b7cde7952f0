//! The variables of an LP, a basis among them, and the dense inverse of its matrix.

/// The inverse is computed afresh after this many updates, which sheds their rounding errors.
const UPDATES_PER_INVERSION: usize = 1_000;
/// A smaller pivot element would magnify the rounding errors too much.
pub(super) const MIN_PIVOT: f64 = 1e-7;
/// Computed coefficients below this are taken for rounding errors.
pub(super) const DROP_TOLERANCE: f64 = 1e-12;

/// A column, or the logical variable of a row.
pub(super) struct Variable {
    pub cost: f64,
    pub least: f64,
    pub most: f64,
    /// Its rows, each with its coefficient there.
    pub entries: Vec<(usize, f64)>,
    /// A variable that is not basic may lie between its bounds, if those have moved.
    pub value: f64,
    pub reduced_cost: f64,
    pub is_basic: bool,
}

impl Variable {
    pub fn new(cost: f64, least: f64, most: f64, entries: Vec<(usize, f64)>) -> Self {
        Self { cost, least, most, entries, value: 0.0, reduced_cost: 0.0, is_basic: false }
    }

    /// The product of its coefficients with a vector over the rows.
    pub fn dot(&self, vector: &[f64]) -> f64 {
        self.entries.iter().map(|&(row, coefficient)| coefficient * vector[row]).sum()
    }

    /// Whether its bounds let it move in the direction of this sign.
    pub fn can_move(&self, sign: f64) -> bool {
        if sign > 0.0 { self.value < self.most } else { self.value > self.least }
    }
}

#[derive(Default)]
pub(super) struct Basis {
    /// The logical variables in the order of their rows, and then the columns.
    pub variables: Vec<Variable>,
    /// The basic variable at each position.
    pub basic: Vec<usize>,
    /// The inverse of the basic variables' matrix, with a row for each position.
    pub inverse: Vec<Vec<f64>>,
    updates: usize,
}

/// A basis with the values of all variables, to which an unchanged LP can return.
pub(super) struct SavedBasis {
    basic: Vec<usize>,
    inverse: Vec<Vec<f64>>,
    values: Vec<f64>,
    updates: usize,
}

impl Basis {
    pub fn rows(&self) -> usize {
        self.basic.len()
    }

    pub fn save(&self) -> SavedBasis {
        SavedBasis {
            basic: self.basic.clone(),
            inverse: self.inverse.clone(),
            values: self.variables.iter().map(|variable| variable.value).collect(),
            updates: self.updates,
        }
    }

    pub fn restore(&mut self, saved: SavedBasis) {
        for (variable, value) in self.variables.iter_mut().zip(saved.values) {
            variable.value = value;
        }
        self.basic = saved.basic;
        self.inverse = saved.inverse;
        self.updates = saved.updates;
        self.mark_basic();
    }

    fn mark_basic(&mut self) {
        for variable in &mut self.variables {
            variable.is_basic = false;
        }
        for &basic in &self.basic {
            self.variables[basic].is_basic = true;
        }
    }

    /// Makes the logical variable of a new row basic. The row's coefficients must be the last
    /// entries of their columns.
    pub fn add_logical(&mut self, logical: Variable) {
        let row = self.rows();
        let mut new = vec![0.0; row];
        for (basic, of_inverse) in self.basic.iter_mut().zip(&mut self.inverse) {
            if let Some(&(last, coefficient)) = self.variables[*basic].entries.last()
                && last == row
            {
                add_multiple(&mut new, coefficient, of_inverse);
            }
            of_inverse.push(0.0);
            *basic += usize::from(*basic >= row);
        }
        new.push(-1.0);
        self.inverse.push(new);
        self.basic.push(row);
        self.variables.insert(row, Variable { is_basic: true, ..logical });
    }

    /// A variable's column of the tableau: how fast each basic variable falls as it rises.
    pub fn tableau_column(&self, variable: usize) -> Vec<f64> {
        self.inverse.iter().map(|row| self.variables[variable].dot(row)).collect()
    }

    /// Puts a variable, whose column of the tableau is given, at a position of the basis.
    pub fn replace(&mut self, position: usize, entering: usize, column: &[f64]) {
        let mut pivot_row = std::mem::take(&mut self.inverse[position]);
        let scale = 1.0 / column[position];
        for entry in &mut pivot_row {
            *entry = if entry.abs() > DROP_TOLERANCE { *entry * scale } else { 0.0 };
        }
        for (row, &factor) in self.inverse.iter_mut().zip(column) {
            if factor.abs() > DROP_TOLERANCE {
                add_multiple(row, -factor, &pivot_row);
            }
        }
        self.inverse[position] = pivot_row;
        self.variables[self.basic[position]].is_basic = false;
        self.variables[entering].is_basic = true;
        self.basic[position] = entering;
        self.updates += 1;
    }

    /// Computes the inverse afresh, by pivoting the basic columns into the basis of all logical
    /// variables. A column that depends on the others stays out.
    pub fn invert(&mut self) {
        let rows = self.rows();
        let stays: Vec<bool> = self.variables[..rows].iter().map(|own| own.is_basic).collect();
        let old = std::mem::replace(&mut self.basic, (0..rows).collect());
        for (position, row) in self.inverse.iter_mut().enumerate() {
            row.fill(0.0);
            row[position] = -1.0;
        }
        self.mark_basic();
        for entering in old.into_iter().filter(|&variable| variable >= rows) {
            let column = self.tableau_column(entering);
            let open = (0..rows).filter(|&at| self.basic[at] == at && !stays[at]);
            if let Some(position) = largest(&column, open)
                && column[position].abs() > MIN_PIVOT
            {
                self.replace(position, entering, &column);
            }
        }
        self.updates = 0;
    }

    /// Computes the reduced costs and the basic values from the inverse.
    pub fn recompute(&mut self) {
        if self.updates > UPDATES_PER_INVERSION {
            self.invert();
        }
        let mut duals = vec![0.0; self.rows()];
        // The second pass is a step of iterative refinement.
        for _ in 0..2 {
            let before = duals.clone();
            for (&basic, row) in self.basic.iter().zip(&self.inverse) {
                let residual = self.variables[basic].cost - self.variables[basic].dot(&before);
                if residual != 0.0 {
                    add_multiple(&mut duals, residual, row);
                }
            }
        }
        for variable in &mut self.variables {
            if variable.is_basic {
                variable.reduced_cost = 0.0;
            } else {
                variable.reduced_cost = variable.cost - variable.dot(&duals);
                variable.value = variable.value.max(variable.least).min(variable.most);
            }
        }
        self.correct_values();
    }

    /// Moves the basic variables so that all rows hold.
    pub fn correct_values(&mut self) {
        let mut residuals = vec![0.0; self.rows()];
        for variable in self.variables.iter().filter(|variable| variable.value != 0.0) {
            for &(row, coefficient) in &variable.entries {
                residuals[row] += coefficient * variable.value;
            }
        }
        for (&basic, row) in self.basic.iter().zip(&self.inverse) {
            self.variables[basic].value -= dot(row, &residuals);
        }
    }

    /// Deletes columns. One that is basic leaves its position to a logical variable.
    pub fn retain_columns(&mut self, keep: &dyn Fn(usize) -> bool) {
        let rows = self.rows();
        for position in 0..rows {
            if self.basic[position] >= rows && !keep(self.basic[position] - rows) {
                let outside = (0..rows).filter(|&row| !self.variables[row].is_basic);
                let logical = largest(&self.inverse[position], outside)
                    .expect("each basic column keeps a logical variable out of the basis");
                self.replace(position, logical, &self.tableau_column(logical));
            }
        }
        self.retain_variables(&|variable| variable < rows || keep(variable - rows));
    }

    /// Deletes rows. Their logical variables are made basic first, since the inverse without
    /// their positions and rows is then that of the smaller basis.
    pub fn retain_rows(&mut self, keep: &dyn Fn(usize) -> bool) {
        let rows = self.rows();
        let is_kept: Vec<bool> = (0..rows).map(keep).collect();
        let stays = |variable: usize| variable >= rows || is_kept[variable];
        for logical in (0..rows).filter(|&row| !is_kept[row]) {
            if !self.variables[logical].is_basic {
                let column = self.tableau_column(logical);
                let position = largest(&column, (0..rows).filter(|&at| stays(self.basic[at])))
                    .expect("fewer variables are deleted from the basis than it has");
                self.replace(position, logical, &column);
            }
        }
        let mut at_positions = self.basic.iter();
        self.inverse.retain(|_| at_positions.next().is_some_and(|&basic| stays(basic)));
        for row in &mut self.inverse {
            let mut kept = is_kept.iter();
            row.retain(|_| kept.next() == Some(&true));
        }
        self.basic.retain(|&basic| stays(basic));
        // A row has the number of its logical variable.
        let numbers = self.retain_variables(&stays);
        for variable in &mut self.variables {
            variable.entries.retain_mut(|(row, _)| is_kept[std::mem::replace(row, numbers[*row])]);
        }
    }

    /// Deletes variables that are not in `basic`. Returns the new number of each that stays.
    fn retain_variables(&mut self, keep: &dyn Fn(usize) -> bool) -> Vec<usize> {
        let mut numbers = Vec::with_capacity(self.variables.len());
        let mut kept = 0;
        self.variables.retain(|_| {
            let stays = keep(numbers.len());
            numbers.push(kept);
            kept += usize::from(stays);
            stays
        });
        for basic in &mut self.basic {
            *basic = numbers[*basic];
        }
        numbers
    }
}

/// The one of the `indices` at which `values` has the largest magnitude.
fn largest(values: &[f64], indices: impl Iterator<Item = usize>) -> Option<usize> {
    indices.max_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs()))
}

fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    for (entry, term) in target.iter_mut().zip(source) {
        *entry += factor * term;
    }
}

/// The product of two vectors. It keeps several sums, so that it can be vectorised.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_chunks, a_rest) = a.as_chunks::<4>();
    let (b_chunks, b_rest) = b.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
