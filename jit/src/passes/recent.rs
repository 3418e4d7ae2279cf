//! A map that forgets its oldest entries. A pass that copies one at every branch still takes linear time.

const MOST_ENTRIES: usize = 96;

#[derive(Clone)]
pub struct Recent<K, V>(Vec<(K, V)>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Recent(Vec::new())
    }
}

impl<K: Copy + PartialEq, V: Copy> Recent<K, V> {
    pub fn get(&self, key: K) -> Option<V> {
        self.0.iter().rev().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    pub fn insert(&mut self, key: K, value: V) {
        if let Some(index) = self.0.iter().rposition(|entry| entry.0 == key) {
            self.0.remove(index);
        } else if self.0.len() == MOST_ENTRIES {
            // The very oldest stay too, since they are mostly about arguments, which are used throughout.
            self.0.drain(MOST_ENTRIES / 4..MOST_ENTRIES / 2);
        }
        self.0.push((key, value));
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, V)> + '_ {
        self.0.iter().copied()
    }

    /// Gives each entry the value that `update` says, or drops it.
    pub fn update(&mut self, mut update: impl FnMut(K, V) -> Option<V>) {
        self.0.retain_mut(|(key, value)| update(*key, *value).map(|new| *value = new).is_some());
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(K, V) -> bool) {
        self.0.retain(|&(key, value)| keeps(key, value));
    }
}
