//! Union-find.

/// Sets of numbers that can be united.
#[derive(Debug, Default)]
pub(crate) struct Unions(Vec<u32>);

impl Unions {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The least member of the set.
    pub fn first(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    pub fn unite(&mut self, a: u32, b: u32) {
        let [a, b] = [a, b].map(|member| self.first(member));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
