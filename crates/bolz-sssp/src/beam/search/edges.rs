//! The edges that leave an arrival: which are tried, and how each is relaxed.

use bolz_fsg::Edge;
use bolz_index::{common_prefix, prefetch};

use super::{
    LONGEST_SEARCHED_COPY, LONGEST_STRETCH, LongCopy, Node, Offer, Search, UNREACHED, cost, key,
    mask,
};
use crate::beam::{CopyPrice, History, Prices, Repeats, WORD};

/// An arrival while its edges are relaxed.
struct Departure<'a, C> {
    vertex: usize,
    position: usize,
    node: u32,
    history: &'a History<C>,
    cost: u32,
    is_after_a_word: bool,
    /// The shortest copy that may start here. `longest` is the other bound.
    shortest: u32,
    longest: u32,
}

impl<C> Departure<'_, C> {
    #[inline(always)]
    fn offer(&self, length: u32, distance: u32) -> Offer {
        Offer { node: self.node, distance, end: self.vertex as u32 + length }
    }
}

impl<P: Prices, const SLOTS: usize> Search<'_, P, SLOTS> {
    /// Relaxes the edges of an arrival. Unless the search is thorough, only a vertex's best arrival
    /// tries the frontier's copies and shortened ones: the others are kept for their repeats.
    #[inline(always)]
    pub(super) fn expand(&mut self, node: Node<P::Context>, cost: u32, is_best: bool) {
        let vertex = node.vertex as usize;
        let covered = node.via.end - node.vertex;
        let from = Departure {
            vertex,
            position: self.range.start + vertex,
            node: self.nodes.len() as u32,
            history: &node.history,
            cost,
            is_after_a_word: P::HAS_WORDS && node.via.distance >= WORD,
            shortest: P::SHORTEST.max(covered + 1),
            longest: ((self.range.len() - vertex) as u32).min(P::LONGEST),
        };
        self.nodes.push(node);
        if covered == 0 {
            self.try_literal(&from);
        }
        if P::HAS_REPEATS {
            self.try_repeats(&from, is_best || self.is_thorough());
        }
        if is_best || self.is_thorough() {
            self.try_frontier(&from);
            self.try_hints(&from);
            if P::HAS_WORDS {
                self.try_words(&from);
            }
        }
        if P::REPEAT_RADIUS > 0 && (is_best || SLOTS > 8) {
            self.try_near_repeats(&from);
        }
    }

    #[inline(always)]
    fn try_literal(&mut self, from: &Departure<P::Context>) {
        let cost = from.cost.wrapping_add(self.prices.literal(from.position, from.history));
        let slot = self.slot(from.history.repeats.0[0], || from.history.repeats.0[1], true);
        self.reach(from.vertex + 1, slot, key(cost, self.offers.len()));
        self.offers.push(from.offer(1, 0));
    }

    #[inline(always)]
    fn try_repeats(&mut self, from: &Departure<P::Context>, at_every_length: bool) {
        let (text, position, Repeats(repeats)) = (self.text, from.position, from.history.repeats);
        // Testing the last byte that a copy needs rules out more repeats than testing the first.
        let needed = from.shortest as usize - 1;
        let Some(&byte) = text.get(position + needed) else { return };
        let before = &text[needed..][..position];
        let source = |distance: u32| before.get(position.wrapping_sub(distance as usize));
        let mut found = mask(repeats.map(|distance| source(distance) == Some(&byte)));
        // Straight after a copy, its own distance would only extend it.
        found &= !u32::from(from.history.run == 0 && from.vertex > 0 && !from.is_after_a_word);
        while found != 0 {
            let distance = repeats[found.trailing_zeros() as usize % repeats.len()];
            self.try_distance(from, distance, at_every_length);
            found &= found - 1;
        }
    }

    /// Tries the distances near the two newest repeats. One load tests the last two bytes that all of them need.
    #[inline(always)]
    fn try_near_repeats(&mut self, from: &Departure<P::Context>) {
        const ONES: u64 = u64::MAX / 255;
        let (radius, end) =
            (P::REPEAT_RADIUS.min(3), from.position + from.shortest.max(2) as usize);
        let Some(&[first, second]) = self.text.get(end - 2..end) else { return };
        for &repeat in &from.history.repeats.0[..2] {
            let farthest = repeat + radius;
            let source = (farthest as usize <= from.position)
                .then(|| &self.text[end - 2 - farthest as usize..]);
            let Some(&bytes) = source.and_then(<[u8]>::first_chunk) else { continue };
            let bytes = u64::from_le_bytes(bytes);
            let differing =
                bytes ^ (ONES * u64::from(first)) | (bytes >> 8) ^ (ONES * u64::from(second));
            let zeros = !(((differing & (ONES * 0x7f)) + ONES * 0x7f) | differing) & (ONES * 0x80);
            let mut found = zeros & ((1 << (16 * radius + 8)) - 1) & !(0x80 << (8 * radius));
            while found != 0 {
                if let distance @ 1.. = farthest.saturating_sub(found.trailing_zeros() / 8) {
                    self.try_distance(from, distance, true);
                }
                found &= found - 1;
            }
        }
    }

    #[inline(always)]
    fn try_words(&mut self, from: &Departure<P::Context>) {
        let (prices, Repeats(repeats)) = (self.prices, from.history.repeats);
        prices.words(from.position, from.history, |length, number, price| {
            if (from.shortest..=from.longest).contains(&length) {
                let slot = self.slot(repeats[0], || repeats[1], false);
                self.reach(
                    from.vertex + length as usize,
                    slot,
                    key(from.cost.wrapping_add(price), self.offers.len()),
                );
                self.offers.push(from.offer(length, WORD + number));
            }
        });
    }

    #[inline(always)]
    fn try_hints(&mut self, from: &Departure<P::Context>) {
        let [first, second] = self.prices.hints(from.position, from.history);
        if first | second == 0 {
            return;
        }
        for distance in [first, if second == first { 0 } else { second }] {
            if (1..=from.position).contains(&(distance as usize))
                && !from.history.repeats.0.contains(&distance)
            {
                self.try_distance(from, distance, false);
            }
        }
    }

    /// Tries the copy from a `distance` whose length is not known yet.
    #[inline(always)]
    fn try_distance(&mut self, from: &Departure<P::Context>, distance: u32, at_every_length: bool) {
        let longest = from.longest.min(self.prices.longest_at(from.position, distance));
        let ahead = &self.text[from.position..][..longest as usize];
        let length = common_prefix(&self.text[from.position - distance as usize..], ahead);
        if length >= from.shortest {
            let price = self.prices.copy_at(from.position, distance, from.history);
            let shortest = if at_every_length { from.shortest } else { length };
            self.relax(from, length, distance, shortest, price);
        }
    }

    #[inline(always)]
    fn try_frontier(&mut self, from: &Departure<P::Context>) {
        let mut shortest = from.shortest.max(2);
        let mut cost_before = 0;
        let least_cost = from.cost + self.effort.surcharge;
        if self.is_deep_in_a_repeat(from) {
            shortest = P::LONGEST;
        }
        for &Edge { length, distance } in self.stars.at(from.position) {
            let length =
                length.min(from.longest).min(self.prices.longest_at(from.position, distance));
            if length < shortest {
                continue;
            }
            let end = self.best.get(from.vertex + length as usize);
            let reached = cost(end.copied().unwrap_or(UNREACHED));
            let could_win = least_cost + self.prices.floor_after(distance, from.history)
                < reached.saturating_add(self.effort.margin);
            if could_win && !(P::HAS_REPEATS && from.history.repeats.0.contains(&distance)) {
                if P::HAS_REPEATS {
                    prefetch(self.text, from.position + length as usize - distance as usize);
                }
                let price = self.prices.copy_at(from.position, distance, from.history);
                let cost = from.cost.wrapping_add(price.price);
                // A farther source may be the cheaper one, and then it serves shorter copies too.
                let first = if cost < cost_before { from.shortest.max(2) } else { shortest };
                self.relax(from, length, distance, first, price);
                cost_before = cost;
            }
            shortest = length + 1;
        }
    }

    /// Whether two copies of the greatest length can follow each other from here, within the stretch.
    #[inline(always)]
    fn is_deep_in_a_repeat(&self, from: &Departure<P::Context>) -> bool {
        let has_longest = |copies: usize| {
            let position = from.position.saturating_add(copies * P::LONGEST as usize);
            let star = if position < self.range.end { self.stars.at(position) } else { &[] };
            star.last().is_some_and(|edge| edge.length >= P::LONGEST)
        };
        P::LONGEST < LONGEST_SEARCHED_COPY
            && from.vertex + 2 * P::LONGEST as usize <= self.range.len().min(LONGEST_STRETCH)
            && has_longest(0)
            && has_longest(1)
    }

    #[inline(always)]
    fn is_thorough(&self) -> bool {
        SLOTS > 4 && self.effort.is_thorough
    }

    /// The slot for an arrival, by a hash of its last distance. Arrivals by literal and by copy
    /// never share a slot, since their next literal run is priced differently.
    #[inline(always)]
    fn slot(&self, distance: u32, before: impl FnOnce() -> u32, is_literal: bool) -> usize {
        let distance =
            if self.is_thorough() { distance ^ before().rotate_left(11) } else { distance };
        (2 * (distance.wrapping_mul(0x9e37_79b1) >> 29) as usize + usize::from(is_literal)) % SLOTS
    }

    /// Relaxes a copy from `shortest` up to its full length.
    #[inline(always)]
    fn relax(
        &mut self,
        from: &Departure<P::Context>,
        length: u32,
        distance: u32,
        shortest: u32,
        price: CopyPrice,
    ) {
        let (vertex, offer) = (from.vertex, from.offer(length, distance));
        let (base, longest_priced) = (
            key(from.cost.wrapping_add(price.price), self.offers.len()),
            price.by_length.len() - 1,
        );
        let slot = self.slot(
            offer.distance,
            || self.nodes[offer.node as usize].history.repeats.0[0],
            false,
        );
        self.offers.push(offer);
        let full = offer.end as usize - vertex;
        let whole = base.wrapping_add(u64::from(price.of_length(full.min(longest_priced))) << 32);
        // Most ranges hold a length or two, which a plain loop starts on soonest.
        let last = full.min(self.effort.every_length as usize).min(longest_priced);
        let (mut length, by_length) = (shortest as usize, &mut self.best[vertex..]);
        while length <= last {
            let best = &mut by_length[length];
            *best = base.wrapping_add(u64::from(price.of_length(length)) << 32).min(*best);
            length += 1;
        }
        if full < self.effort.long_copy as usize {
            self.reach(vertex + full, slot, whole);
        } else {
            self.farthest = self.farthest.max(vertex + last);
            let offered = LongCopy { first_seen: vertex, end: vertex + full, key: whole };
            let best = self.long.get_or_insert(offered);
            if (offered.end, best.key) > (best.end, offered.key) {
                (best.end, best.key) = (offered.end, offered.key);
            }
        }
    }

    /// Notes the arrival of a whole phrase.
    #[inline(always)]
    fn reach(&mut self, vertex: usize, slot: usize, key: u64) {
        self.best[vertex] = key.min(self.best[vertex]);
        if SLOTS > 1 {
            self.slots[vertex][slot] = key.min(self.slots[vertex][slot]);
        }
        self.farthest = self.farthest.max(vertex);
    }
}
