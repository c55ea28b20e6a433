//! How much memory this process can still get.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

use self::Figure::{File, Stat};
use crate::system::FreeMemory;

/// The address space that the process is assumed to hold at its start, if /proc does not tell.
const USUAL_START: u64 = 16 << 20;
/// The usable share of a `ulimit`, which also counts reserved, untouched pages: up to a fifth of all.
const USABLE_PERCENT: u64 = 80;

/// Where one version of cgroups keeps its memory limits and usage.
struct Hierarchy {
    mount: &'static str,
    hard_limits: &'static [Figure],
    soft_limits: &'static [Figure],
    usage: Figure,
    /// The parts of `usage` that are caches, which the kernel frees on demand.
    reclaimable: [Figure; 3],
}

enum Figure {
    File(&'static str),
    /// A line of `memory.stat`.
    Stat(&'static str),
}

const UNIFIED: Hierarchy = Hierarchy {
    mount: "sys/fs/cgroup",
    hard_limits: &[File("memory.max")],
    soft_limits: &[File("memory.high")],
    usage: File("memory.current"),
    reclaimable: [Stat("active_file"), Stat("inactive_file"), Stat("slab_reclaimable")],
};
/// cgroups v1. A container cannot see the groups above its own, but is told the least of their
/// limits. Kernel memory is one figure, nearly all of which is cached file names.
const LEGACY: Hierarchy = Hierarchy {
    mount: "sys/fs/cgroup/memory",
    hard_limits: &[File("memory.limit_in_bytes"), Stat("hierarchical_memory_limit")],
    soft_limits: &[],
    usage: File("memory.usage_in_bytes"),
    reclaimable: [
        Stat("total_active_file"),
        Stat("total_inactive_file"),
        File("memory.kmem.usage_in_bytes"),
    ],
};

/// The free memory: the least that the machine, the process's cgroups and its `ulimit`s leave.
pub(crate) fn free_memory() -> FreeMemory {
    let root = Path::new("/");
    let machine = kibibytes(&read(root, "proc/meminfo"), "MemAvailable:").or_else(half_of_machine);
    let in_groups = free_in_groups(root, |hierarchy| hierarchy.hard_limits);
    let hard = [machine, in_groups, free_under_limits(root)].into_iter().flatten().min();
    let soft = free_in_groups(root, |hierarchy| hierarchy.soft_limits);
    FreeMemory { hard: hard.unwrap_or(u64::MAX), soft: soft.unwrap_or(u64::MAX) }
}

fn read(folder: &Path, file: &str) -> String {
    fs::read_to_string(folder.join(file)).unwrap_or_default()
}

/// The number after `label`, on the line of `text` that starts with `label`.
fn field(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        words.next().filter(|&first| first == label).and(words.next())?.parse().ok()
    })
}

fn kibibytes(text: &str, label: &str) -> Option<u64> {
    field(text, label)?.checked_mul(1024)
}

/// Half the physical memory: the guess at free memory where there is no /proc to tell.
fn half_of_machine() -> Option<u64> {
    // SAFETY: `sysconf` only reads a setting.
    let setting = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    Some(setting(libc::_SC_PHYS_PAGES)?.checked_mul(setting(libc::_SC_PAGESIZE)?)? / 2)
}

fn free_in_groups(root: &Path, limits: fn(&Hierarchy) -> &'static [Figure]) -> Option<u64> {
    let memberships = read(root, "proc/self/cgroup");
    let group = |controller: &str| {
        let own = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == controller).then_some(group)
        });
        // In a container, the root of the mount is the container's own group.
        Path::new(own.unwrap_or_default().trim_start_matches('/'))
    };
    let hierarchies = [(&UNIFIED, group("")), (&LEGACY, group("memory"))];
    // The limits of all ancestor groups apply too.
    let free = hierarchies.into_iter().flat_map(|(hierarchy, group)| {
        let free =
            move |group| hierarchy.free(&root.join(hierarchy.mount).join(group), limits(hierarchy));
        group.ancestors().filter_map(free)
    });
    free.min()
}

impl Hierarchy {
    fn free(&self, group: &Path, limits: &[Figure]) -> Option<u64> {
        let number = |figure: &Figure| match *figure {
            // "max" does not parse as a number, and means no limit.
            File(name) => read(group, name).trim().parse::<u64>().ok(),
            Stat(label) => field(&read(group, "memory.stat"), label),
        };
        let limit = limits.iter().filter_map(number).min()?;
        let reclaimable: u64 = self.reclaimable.iter().filter_map(number).sum();
        Some(limit.saturating_sub(number(&self.usage).unwrap_or(0).saturating_sub(reclaimable)))
    }
}

/// The memory that `ulimit -v` and `ulimit -d` leave.
fn free_under_limits(root: &Path) -> Option<u64> {
    let limits = [(Resource::As, "VmSize:"), (Resource::Data, "VmData:")];
    let free = limits.into_iter().filter_map(|(resource, label)| {
        let limit = getrlimit(resource).current?;
        let used = kibibytes(&read(root, "proc/self/status"), label).unwrap_or(USUAL_START);
        Some(limit.saturating_sub(used) / 100 * USABLE_PERCENT)
    });
    free.min().inspect(|_| limit_malloc_arenas())
}

/// Keeps glibc's allocator from reserving 64 MiB of address space for each thread.
fn limit_malloc_arenas() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only changes a setting of the allocator, which takes its own lock to do so.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_counts_less_what_it_uses() {
        let root = tempfile::tempdir().unwrap();
        let free_with = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
            free_in_groups(root.path(), |hierarchy| hierarchy.hard_limits)
        };
        assert_eq!(free_with("sys/fs/cgroup/pod/box/memory.max", "max\n"), None);
        assert_eq!(free_with("sys/fs/cgroup/memory.max", "9000\n"), Some(9000));
        assert_eq!(free_with("sys/fs/cgroup/pod/memory.max", "8000\n"), Some(9000));
        assert_eq!(free_with("proc/self/cgroup", "4:cpu,memory:/job\n0::/pod/box\n"), Some(8000));
        assert_eq!(free_with("sys/fs/cgroup/pod/memory.high", "7000\n"), Some(8000));
        assert_eq!(free_with("sys/fs/cgroup/pod/memory.current", "3000\n"), Some(5000));
        let stat = "anon 2000\ninactive_file 600\nactive_file 400\nslab_reclaimable 500\n";
        assert_eq!(free_with("sys/fs/cgroup/pod/memory.stat", stat), Some(6500));
        assert_eq!(free_in_groups(root.path(), |hierarchy| hierarchy.soft_limits), Some(5500));
        assert_eq!(free_with("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "90\n"), Some(90));
        let stat = "hierarchical_memory_limit 70\n";
        assert_eq!(free_with("sys/fs/cgroup/memory/job/memory.stat", stat), Some(70));
    }

    #[test]
    fn the_machine_has_a_size_without_proc() {
        assert!(half_of_machine().is_some_and(|bytes| bytes > 1 << 20));
    }
}
