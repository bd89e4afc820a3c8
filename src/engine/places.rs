//! Where each needle was listed.

/// The lines of one list's needles, stored only where one does not follow on the next line.
#[cfg(feature = "search")]
#[derive(Clone, Debug, Default)]
pub struct LineNumbers {
    /// A needle's index in the list, and its line.
    jumps: Vec<(usize, usize)>,
}

#[cfg(feature = "search")]
impl LineNumbers {
    /// Says that needle `index`, which comes after all that were noted, stands on `line`.
    #[inline]
    pub fn note(&mut self, index: usize, line: usize) {
        let (from, first) = self.jumps.last().copied().unwrap_or((0, 1));
        if first + (index - from) != line {
            self.jumps.push((index, line));
        }
    }

    /// The line of needle `index`, from 1.
    pub fn get(&self, index: usize) -> usize {
        let before = &self.jumps[..self.jumps.partition_point(|jump| jump.0 <= index)];
        let (from, line) = before.last().copied().unwrap_or((0, 1));
        line + index - from
    }

    /// Adds those of a later part of the list, which has `needles` and `lines` before it.
    pub fn append(&mut self, part: &Self, needles: usize, lines: usize) {
        for &(index, line) in [(0, 1)].iter().chain(&part.jumps) {
            self.note(needles + index, lines + line);
        }
    }
}

/// Needles on consecutive lines of one list: the first one's id, its line, and the list's index.
/// Line 0 stands for the command line.
pub type PlaceRun = [u64; 3];

#[derive(Default)]
pub struct Places {
    pub lists: Vec<Vec<u8>>,
    /// In the order of ids.
    pub runs: Vec<PlaceRun>,
}

impl Places {
    /// The places of the needles that had the ids `kept`, in that order.
    pub fn of_only(&self, kept: impl Iterator<Item = Option<usize>>) -> Self {
        let (mut runs, mut next) = (Vec::<PlaceRun>::new(), 0);
        for (old, id) in kept.zip(0u64..) {
            let (line, list) = old.map_or((0, 0), |old| {
                next += self.runs[next..].iter().take_while(|run| run[0] <= old as u64).count();
                match self.runs[..next].last() {
                    Some(&[first, line, list]) if line > 0 => {
                        (line.wrapping_add(old as u64 - first), list)
                    }
                    _ => (0, 0),
                }
            });
            let follows = |&[first, first_line, its_list]: &PlaceRun| {
                its_list == list
                    && first_line.wrapping_add(if line == 0 { 0 } else { id - first }) == line
                    && (first_line == 0) == (line == 0)
            };
            if !runs.last().is_some_and(follows) {
                runs.push([id, line, list]);
            }
        }
        Self { lists: self.lists.clone(), runs }
    }
}

#[cfg(feature = "search")]
impl Places {
    /// The list and the line of needle `id`, unless it was given on the command line.
    pub fn get(&self, id: usize) -> Option<(&[u8], u64)> {
        let before = &self.runs[..self.runs.partition_point(|run| run[0] <= id as u64)];
        let &[first, line, list] = before.last().filter(|run| run[1] > 0)?;
        // A damaged saved set may hold any numbers.
        Some((self.lists.get(list as usize)?, line.wrapping_add((id as u64).wrapping_sub(first))))
    }

    /// The needles from id `first` on came from the list called `name`.
    pub fn add_list(&mut self, first: usize, name: &[u8], lines: &LineNumbers) {
        let list = self.list_index(name);
        let jumps = [(0, 1)].iter().chain(&lines.jumps);
        self.runs.extend(jumps.map(|&(index, line)| [(first + index) as u64, line as u64, list]));
    }

    /// The needles from id `first` on came from the command line.
    pub fn add_unlisted(&mut self, first: usize) {
        self.runs.push([first as u64, 0, 0]);
    }

    /// The needles from id `first` on are those of `other`.
    pub fn append(&mut self, first: usize, other: &Self) {
        self.add_unlisted(first);
        let lists: Vec<_> = other.lists.iter().map(|name| self.list_index(name)).collect();
        self.runs.extend(other.runs.iter().filter_map(|&[id, line, list]| {
            let list = if line == 0 { 0 } else { *lists.get(list as usize)? };
            Some([id.checked_add(first as u64)?, line, list])
        }));
    }

    fn list_index(&mut self, name: &[u8]) -> u64 {
        self.lists.iter().position(|known| known == name).unwrap_or_else(|| {
            self.lists.push(name.to_vec());
            self.lists.len() - 1
        }) as u64
    }
}
