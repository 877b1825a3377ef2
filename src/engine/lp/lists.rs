//! Many short lists in one allocation, so that they are quick to make, to walk and to copy.

#[derive(Clone)]
pub(super) struct Lists<T> {
    spans: Vec<Span>,
    items: Vec<T>,
}

#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
    /// A list that would grow past this moves to the end of the items.
    limit: u32,
}

impl<T: Copy + Default> Lists<T> {
    /// Empty lists, each with room for so many items.
    pub(super) fn with_room(rooms: impl Iterator<Item = u32>) -> Self {
        let mut limit = 0;
        let span = |room: u32| {
            limit += room;
            Span { start: limit - room, end: limit - room, limit }
        };
        let spans = rooms.map(span).collect();
        Self { spans, items: vec![T::default(); limit as usize] }
    }

    #[inline]
    pub(super) fn of(&self, list: usize) -> &[T] {
        let Span { start, end, .. } = self.spans[list];
        &self.items[start as usize..end as usize]
    }

    #[inline]
    pub(super) fn len(&self, list: usize) -> usize {
        (self.spans[list].end - self.spans[list].start) as usize
    }

    #[inline]
    pub(super) fn item(&mut self, list: usize, at: usize) -> &mut T {
        &mut self.items[self.spans[list].start as usize + at]
    }

    #[inline]
    pub(super) fn push(&mut self, list: usize, item: T) {
        if self.spans[list].end == self.spans[list].limit {
            self.relocate(list);
        }
        let span = &mut self.spans[list];
        self.items[span.end as usize] = item;
        span.end += 1;
    }

    #[cold]
    fn relocate(&mut self, list: usize) {
        let Span { start, end, .. } = self.spans[list];
        let first = self.items.len() as u32;
        self.items.extend_from_within(start as usize..end as usize);
        self.spans[list] = Span { start: first, end: first + end - start, limit: first + 2 * (end - start) + 4 };
        self.items.resize(self.spans[list].limit as usize, T::default());
    }

    /// Removes an item, and moves the list's last item into its place.
    #[inline]
    pub(super) fn remove_at(&mut self, list: usize, at: usize) -> T {
        self.spans[list].end -= 1;
        let last = self.items[self.spans[list].end as usize];
        std::mem::replace(self.item(list, at), last)
    }

    #[inline]
    pub(super) fn remove(&mut self, list: usize, is_it: impl Fn(&T) -> bool) -> Option<T> {
        self.of(list).iter().position(is_it).map(|at| self.remove_at(list, at))
    }

    pub(super) fn clear(&mut self, list: usize) {
        self.spans[list].end = self.spans[list].start;
    }
}
