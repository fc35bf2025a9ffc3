//! Many short strings in one array.

/// Strings that lie end to end, numbered from 0.
#[derive(Clone, Debug)]
pub(crate) struct Strings<T> {
    items: Vec<T>,
    /// String `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
}

impl<T: Copy> Strings<T> {
    pub(crate) fn new() -> Self {
        Self { items: Vec::new(), starts: vec![0] }
    }

    pub(crate) fn single(items: Vec<T>) -> Self {
        Self { starts: vec![0, items.len()], items }
    }

    /// The number of strings.
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// All the strings, joined.
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &[T] {
        &self.items[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    #[inline]
    pub(crate) fn push(&mut self, string: &[T]) {
        self.items.extend_from_slice(string);
        self.end_string();
    }

    /// Adds an item to a string that [`end_string`](Self::end_string) will complete.
    #[inline]
    pub(crate) fn push_item(&mut self, item: T) {
        self.items.push(item);
    }

    #[inline]
    pub(crate) fn end_string(&mut self) {
        self.starts.push(self.items.len());
    }

    /// A new string for each of these, which `write` appends to the array it is given.
    pub(crate) fn map<U: Copy>(&self, mut write: impl FnMut(&[T], &mut Vec<U>)) -> Strings<U> {
        let mut mapped = Strings::new();
        for string in self.iter() {
            write(string, &mut mapped.items);
            mapped.end_string();
        }
        mapped
    }
}

impl Strings<u32> {
    /// These strings with each item replaced by the string of that number in `parts`.
    pub(crate) fn expand(&self, parts: &Self) -> Self {
        self.map(|string, out| string.iter().for_each(|&id| out.extend_from_slice(parts.get(id))))
    }

    /// The number of items that [`expand`](Self::expand) gives.
    pub(crate) fn expanded_size(&self, parts: &Self) -> usize {
        self.items.iter().map(|&id| parts.get(id).len()).sum()
    }
}
