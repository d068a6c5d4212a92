//! The numbers that a run of the second interpreter holds.

const VARIABLES: [&str; 9] = ["x", "y", "c", "n", "steps", "i", "j", "k", "m"];
const ARRAYS: [&str; 2] = ["a", "b"];

#[derive(Clone, Debug, Default)]
pub struct Values {
    variables: [f64; VARIABLES.len()],
    arrays: [Vec<f64>; 2],
    /// The counters of the `for` loops that are running, innermost last.
    pub counters: Vec<Counter>,
}

#[derive(Clone, Debug)]
pub struct Counter {
    pub name: char,
    pub value: f64,
    pub end: f64,
}

impl Values {
    /// The values at the start of a run, with `n` for the parameter.
    pub fn starting(n: f64) -> Self {
        Self::default().with("n", n)
    }

    pub fn with(mut self, name: &str, value: f64) -> Self {
        *self.variable_mut(name) = value;
        self
    }

    /// The value of a variable or a counter.
    pub fn get(&self, name: &str) -> f64 {
        let counter = self.counters.iter().rfind(|counter| name.chars().eq([counter.name]));
        counter.map_or_else(|| self.variables[slot(&VARIABLES, name)], |counter| counter.value)
    }

    pub fn variable_mut(&mut self, name: &str) -> &mut f64 {
        &mut self.variables[slot(&VARIABLES, name)]
    }

    pub fn array(&self, name: &str) -> &[f64] {
        &self.arrays[slot(&ARRAYS, name)]
    }

    pub fn array_mut(&mut self, name: &str) -> &mut Vec<f64> {
        &mut self.arrays[slot(&ARRAYS, name)]
    }

    /// Equal for equal values.
    pub fn bits(&self) -> Vec<u64> {
        let counters = self.counters.iter().flat_map(|counter| [&counter.value, &counter.end]);
        let all = self.variables.iter().chain(self.arrays.iter().flatten()).chain(counters);
        all.map(|value| (value + 0.0).to_bits()).collect()
    }
}

pub fn is_array(name: &str) -> bool {
    ARRAYS.contains(&name)
}

fn slot(names: &[&str], name: &str) -> usize {
    names.iter().position(|known| *known == name).unwrap_or_else(|| panic!("unknown name `{name}`"))
}
