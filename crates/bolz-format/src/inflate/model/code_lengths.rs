//! Two ways from counts to codeword lengths. Each breaks ties exactly as one family of compressors does.

/// The symbols that occur.
fn occurring(counts: &[u32]) -> Vec<usize> {
    (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect()
}

/// A tree in the heap: its weight and its height as one key, and its root.
type Tree = (u64, usize);

/// Moves the tree at `at` down a binary heap until no child has a smaller key.
fn sift_down(heap: &mut [Tree], mut at: usize) {
    let tree = heap[at];
    while 2 * at + 1 < heap.len() {
        let left = 2 * at + 1;
        let child =
            left + usize::from(heap.get(left + 1).is_some_and(|right| right.0 <= heap[left].0));
        if tree.0 <= heap[child].0 {
            break;
        }
        (heap[at], at) = (heap[child], child);
    }
    heap[at] = tree;
}

/// Huffman's algorithm with a binary heap, as in zlib. A code has at least two codewords.
pub(super) fn by_heap(counts: &[u32], limit: u8) -> Vec<u8> {
    let (symbols, mut lengths) = (occurring(counts), vec![0; counts.len()]);
    if symbols.len() < 2 {
        let only = symbols.first().copied().unwrap_or(0);
        (lengths[only], lengths[if only < 2 { only + 1 } else { 0 }]) = (1, 1);
        return lengths;
    }
    let mut heap =
        Vec::from_iter(symbols.iter().map(|&symbol| (u64::from(counts[symbol]) << 8, symbol)));
    (0..heap.len() / 2).rev().for_each(|at| sift_down(&mut heap, at));
    // Inner nodes are numbered after the symbols, in the order in which their two children were taken.
    let mut taken = Vec::with_capacity(2 * symbols.len());
    while heap.len() > 1 {
        let first = heap.swap_remove(0);
        sift_down(&mut heap, 0);
        let second = heap[0];
        let (weight, height) =
            ((first.0 >> 8) + (second.0 >> 8), (first.0 & 0xff).max(second.0 & 0xff) + 1);
        heap[0] = (weight << 8 | height, counts.len() + taken.len() / 2);
        sift_down(&mut heap, 0);
        taken.extend([first.1, second.1]);
    }
    lengths.resize(counts.len() + symbols.len(), 0);
    for (place, &node) in taken.iter().enumerate().rev() {
        lengths[node] = limit.min(lengths[counts.len() + place / 2] + 1);
    }
    lengths.truncate(counts.len());
    taken.retain(|&node| node < counts.len());
    make_room(&mut lengths, &taken, limit);
    lengths
}

/// Where lengths have been cut to `limit`, lengthens others until there is room for all. `symbols` are the rarest first.
fn make_room(lengths: &mut [u8], symbols: &[usize], limit: u8) {
    let space: usize = symbols.iter().map(|&symbol| 1 << (limit - lengths[symbol])).sum();
    let (excess, limit, mut of_length) = (space - (1 << limit), usize::from(limit), [0; 16]);
    if excess == 0 {
        return;
    }
    symbols.iter().for_each(|&symbol| of_length[usize::from(lengths[symbol])] += 1);
    for _ in 0..excess {
        let shorter = of_length[..limit]
            .iter()
            .rposition(|&count| count > 0)
            .expect("there are fewer symbols than codewords");
        of_length[shorter] -= 1;
        of_length[shorter + 1] += 2;
        of_length[limit] -= 1;
    }
    let longest_first =
        (1..=limit).rev().flat_map(|length| std::iter::repeat_n(length as u8, of_length[length]));
    symbols.iter().zip(longest_first).for_each(|(&symbol, length)| lengths[symbol] = length);
}

/// The package-merge algorithm, with a package before a symbol of equal weight, as in Go. A code has at least one codeword.
pub(super) fn by_package_merge(counts: &[u32], limit: u8) -> Vec<u8> {
    let (symbols, mut lengths) = (occurring(counts), vec![0; counts.len()]);
    if symbols.len() < 2 {
        lengths[symbols.first().copied().unwrap_or(0)] = 1;
        return lengths;
    }
    // There are few, and a general sort would add much to the WebAssembly module.
    let symbols = symbols.into_iter().fold(Vec::new(), |mut sorted: Vec<usize>, symbol| {
        sorted.insert(sorted.partition_point(|&own| counts[own] <= counts[symbol]), symbol);
        sorted
    });
    // Each level lists weights in order, and whether each is a symbol's.
    let mut levels: Vec<Vec<(u64, bool)>> = Vec::new();
    for _ in 0..limit {
        let below = levels.last().map_or(&[][..], |below| below.as_chunks().0);
        let (mut packages, mut level) =
            (below.iter().map(|[a, b]| (a.0 + b.0, false)).peekable(), Vec::new());
        for weight in symbols.iter().map(|&symbol| u64::from(counts[symbol])) {
            level.extend(std::iter::from_fn(|| packages.next_if(|package| package.0 <= weight)));
            level.push((weight, true));
        }
        level.extend(packages);
        levels.push(level);
    }
    let mut taken = 2 * symbols.len() - 2;
    for level in levels.iter().rev() {
        let own = level[..taken].iter().filter(|(_, is_symbol)| *is_symbol).count();
        symbols[..own].iter().for_each(|&symbol| lengths[symbol] += 1);
        taken = 2 * (taken - own);
    }
    lengths
}
