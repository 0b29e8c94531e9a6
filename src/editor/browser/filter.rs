//! Narrowing the catalog by kind, category and words, and moving through what is left.

use super::catalog::{Entry, Kind};

const ALL: &str = "All";

const KINDS: [(Option<Kind>, &str); 5] = [
    (None, "Everything"),
    (Some(Kind::Presets), "Presets"),
    (Some(Kind::Examples), "Examples"),
    (Some(Kind::Sounds), "Sounds"),
    (Some(Kind::Effects), "Effects"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Kinds,
    Categories,
    Entries,
}

/// A kind or a category, and how many entries of it match the search.
pub struct Group {
    pub name: String,
    pub count: usize,
}

#[derive(Default)]
pub struct Filter {
    all: Vec<Entry>,
    query: String,
    kinds: Vec<Group>,
    /// Those of the chosen kind that have a match. The first stands for all of them.
    categories: Vec<Group>,
    /// Places in `all`, the best match first.
    shown: Vec<usize>,
    /// The chosen row of each column.
    rows: [usize; 3],
}

impl Filter {
    pub fn new(all: Vec<Entry>, kind: Option<Kind>) -> Self {
        let mut filter = Self::default();
        filter.rows[0] = KINDS.iter().position(|it| it.0 == kind).unwrap_or(0);
        filter.set_entries(all);
        filter
    }

    pub fn set_entries(&mut self, all: Vec<Entry>) {
        self.all = all;
        self.update();
    }

    pub fn search(&mut self, query: &str) {
        self.query = query.trim().to_lowercase();
        self.update();
    }

    pub fn kind(&self) -> Option<Kind> {
        KINDS[self.rows[0]].0
    }

    pub fn group(&self, column: Column, row: usize) -> Option<&Group> {
        match column {
            Column::Kinds => self.kinds.get(row),
            Column::Categories => self.categories.get(row),
            Column::Entries => None,
        }
    }

    pub fn entry(&self, row: usize) -> Option<&Entry> {
        Some(&self.all[*self.shown.get(row)?])
    }

    pub fn chosen(&self) -> Option<&Entry> {
        self.entry(self.row(Column::Entries))
    }

    pub fn count(&self, column: Column) -> usize {
        [self.kinds.len(), self.categories.len(), self.shown.len()][column as usize]
    }

    pub fn row(&self, column: Column) -> usize {
        self.rows[column as usize]
    }

    /// A row past the end is the last.
    pub fn choose(&mut self, column: Column, row: usize) {
        self.rows[column as usize] = row.min(self.count(column).saturating_sub(1));
        if column == Column::Kinds {
            self.rows[1] = 0;
        }
        if column != Column::Entries {
            self.update();
        }
    }

    fn update(&mut self) {
        let kind = self.kind();
        let is_of = |entry: &Entry, kind: Option<Kind>| kind.is_none_or(|it| it == entry.kind);
        let ranks = self.all.iter().map(|entry| entry.item.rank(&self.query));
        let mut matches: Vec<_> = ranks
            .zip(0..)
            .filter_map(|(rank, at)| Some((rank?, at)))
            .collect();
        matches.sort_unstable();
        let group = |name: &str, holds: &dyn Fn(&Entry) -> bool| Group {
            name: name.to_owned(),
            count: matches.iter().filter(|it| holds(&self.all[it.1])).count(),
        };
        self.kinds = KINDS
            .map(|(kind, name)| group(name, &|it| is_of(it, kind)))
            .into();

        let of_kind = || self.all.iter().filter(|entry| is_of(entry, kind));
        let sources = of_kind().map(|entry| entry.source.as_str());
        let mut categories = vec![group(ALL, &|it| is_of(it, kind))];
        for name in sources.chain(of_kind().flat_map(|entry| entry.categories.iter().copied())) {
            let is_known = name.is_empty() || categories.iter().any(|it| it.name == name);
            // A category that holds every entry would narrow nothing.
            if !is_known && !of_kind().all(|entry| entry.is_in(name)) {
                categories.push(group(name, &|it| is_of(it, kind) && it.is_in(name)));
            }
        }
        let last = self.categories.get(self.rows[1]).map(|it| &it.name);
        categories.retain(|it| it.count > 0 || it.name == ALL || Some(&it.name) == last);
        let row = categories
            .iter()
            .position(|it| Some(&it.name) == last)
            .unwrap_or(0);
        let is_shown = |at: &usize| {
            is_of(&self.all[*at], kind) && (row == 0 || self.all[*at].is_in(&categories[row].name))
        };
        self.shown = matches.iter().map(|it| it.1).filter(is_shown).collect();
        // Among all kinds, the current sound would open the list in its middle.
        let is_current =
            |entry: &Entry| entry.item.current && entry.kind == kind.unwrap_or(Kind::Presets);
        let current = self.shown.iter().position(|at| is_current(&self.all[*at]));
        self.rows[1] = row;
        self.rows[2] = current.filter(|_| self.query.is_empty()).unwrap_or(0);
        self.categories = categories;
    }
}
