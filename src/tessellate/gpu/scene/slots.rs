//! A list whose entries keep their places while others come and go.

/// A place, and how many entries had left it when this one came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key {
    pub index: u32,
    generation: u32,
}

#[derive(Debug)]
pub(super) struct Slots<T> {
    entries: Vec<(u32, Option<T>)>,
    free: Vec<u32>,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            free: Vec::new(),
        }
    }
}

impl<T> Slots<T> {
    pub fn insert(&mut self, value: T) -> Key {
        let index = self.free.pop().unwrap_or_else(|| {
            self.entries.push((0, None));
            self.entries.len() as u32 - 1
        });
        let (generation, entry) = &mut self.entries[index as usize];
        *entry = Some(value);
        Key {
            index,
            generation: *generation,
        }
    }

    pub fn remove(&mut self, key: Key) -> Option<T> {
        self.get(key)?;
        let (generation, entry) = &mut self.entries[key.index as usize];
        *generation = generation.wrapping_add(1);
        self.free.push(key.index);
        entry.take()
    }

    pub fn get(&self, key: Key) -> Option<&T> {
        let (generation, entry) = self.entries.get(key.index as usize)?;
        entry.as_ref().filter(|_| *generation == key.generation)
    }

    pub fn get_mut(&mut self, key: Key) -> Option<&mut T> {
        let (generation, entry) = self.entries.get_mut(key.index as usize)?;
        entry.as_mut().filter(|_| *generation == key.generation)
    }

    /// The number of places, empty ones included.
    pub fn places(&self) -> usize {
        self.entries.len()
    }

    pub fn at(&self, index: u32) -> Option<&T> {
        self.entries[index as usize].1.as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key, &T)> {
        (0..)
            .zip(&self.entries)
            .filter_map(|(index, (generation, entry))| {
                Some((
                    Key {
                        index,
                        generation: *generation,
                    },
                    entry.as_ref()?,
                ))
            })
    }
}

impl<T> std::ops::Index<Key> for Slots<T> {
    type Output = T;

    fn index(&self, key: Key) -> &T {
        self.get(key)
            .expect("the scene keeps no key of what it has removed")
    }
}
