//! A term in 64 bits, and what the numbers in it stand for.

use super::Classifier;
use crate::syntax::{Form, Grammar, Pattern, Sort, Sorts};

/// The number of a form in one machine.
pub type Tag = u8;

/// The high half is an integer, the number of a name or a location, or the address of the children.
/// The low half is a header: 8 bits of [`Tag`], 20 of sorts and 4 of arity.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Word(u64);

impl Word {
    pub const INTEGER: Tag = 0;
    pub const NAME: Tag = 1;
    pub const LOCATION: Tag = 2;
    pub const MAP: Tag = 3;
    pub const SORTS_AT: u32 = 8;
    pub const ARITY_AT: u32 = 28;
    pub const LARGEST_ARITY: usize = 15;

    #[inline]
    pub fn new(header: u32, payload: u32) -> Self {
        Self(u64::from(payload) << 32 | u64::from(header))
    }

    #[inline]
    pub fn header(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn tag(self) -> Tag {
        self.0 as Tag
    }

    #[inline]
    pub fn arity(self) -> usize {
        (self.header() >> Self::ARITY_AT) as usize
    }

    #[inline]
    pub fn payload(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The sum of the headers, and that of the payloads.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

/// The forms of a machine, and the sorts that its code tests. A word has a bit for those alone.
#[derive(Default)]
pub struct Legend {
    /// The bit of each sort, or zero.
    bits: Vec<u32>,
    /// For each tag: its form, the header that it always has, and what adds to that.
    forms: Vec<(Form, u32, Classifier)>,
    tags: Vec<Option<Tag>>,
    maps: Vec<[u32; 3]>,
}

impl Legend {
    /// The legend for these sorts and all that they depend on, if a word has room.
    pub fn new(grammar: &Grammar, tested: Sorts) -> Option<Self> {
        let tested = grammar.sorts().filter(|sort| tested.contains(*sort));
        let needed = tested.fold(Sorts::NONE, |all, sort| all | grammar.contained(sort));
        let mut free = Word::SORTS_AT..Word::ARITY_AT;
        let bit =
            |sort| if needed.contains(sort) { free.next().map(|at| 1 << at) } else { Some(0) };
        let mut legend =
            Self { bits: grammar.sorts().map(bit).collect::<Option<_>>()?, ..Self::default() };
        let kinds = grammar.maps().iter();
        let kinds = kinds.map(|(keys, images, holders)| {
            [legend.bit(*keys), legend.bit(*images), legend.bits(*holders)]
        });
        legend.maps = kinds.filter(|[.., holders]| *holders != 0).collect();
        let data = [Form::INTEGER, Form::NAME, Form::LOCATION, Form::MAP];
        let others =
            [Form::SEQUENCE, Form::NIL, Form::INDEX, Form::HOLE, Form::EMPTY, Form::MEMBER];
        for form in data.into_iter().chain(others) {
            legend.add(grammar, form, 0)?;
        }
        for part in grammar
            .sorts()
            .flat_map(|sort| grammar.productions(sort))
            .flat_map(Pattern::subpatterns)
        {
            if let Pattern::Node(form, children) = part {
                legend.add(grammar, *form, children.len())?;
            }
        }
        for tag in 0..legend.forms.len() {
            let (form, header, _) = legend.forms[tag];
            legend.forms[tag].2 = Classifier::new(grammar.tests(form).1, header, &legend);
        }
        Some(legend)
    }

    /// The tag of a form. One that no production has gets a new one.
    pub fn add(&mut self, grammar: &Grammar, form: Form, arity: usize) -> Option<Tag> {
        if self.tag(form).is_none() {
            let tag = Tag::try_from(self.forms.len()).ok()?;
            let header = u32::from(tag) | self.bits(grammar.tests(form).0);
            self.forms.push((form, header, Classifier::default()));
            self.tags.resize(self.tags.len().max(form.index() + 1), None);
            self.tags[form.index()] = Some(tag);
        }
        self.tag(form).filter(|_| arity <= Word::LARGEST_ARITY)
    }

    #[inline]
    pub fn tag(&self, form: Form) -> Option<Tag> {
        *self.tags.get(form.index())?
    }

    #[inline]
    pub fn form(&self, tag: Tag) -> Form {
        self.forms[usize::from(tag)].0
    }

    /// The header that every leaf with this tag has, and what gives a term more sorts.
    #[inline]
    pub fn tests(&self, tag: Tag) -> (u32, &Classifier) {
        let (_, header, tests) = &self.forms[usize::from(tag)];
        (*header, tests)
    }

    /// For each kind of map that matters: the bits of its keys, of its images and of its holders.
    pub fn maps(&self) -> &[[u32; 3]] {
        &self.maps
    }

    #[inline]
    pub fn bit(&self, sort: Sort) -> u32 {
        self.bits[sort.index()]
    }

    pub fn bits(&self, sorts: Sorts) -> u32 {
        (0..=u8::MAX)
            .zip(&self.bits)
            .filter(|(at, _)| sorts.contains(Sort(*at)))
            .map(|(_, bit)| bit)
            .sum()
    }
}
