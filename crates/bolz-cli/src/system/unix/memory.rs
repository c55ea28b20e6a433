//! How much memory this process can still get.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// The address space that the process is taken to hold at its start, where /proc does not tell.
const USUAL_START: u64 = 16 << 20;
/// These limits also count pages that are set aside and never touched, which is up to a fifth of all.
const USABLE_PERCENT: u64 = 80;

/// Where one version of control groups keeps its figures.
struct Hierarchy {
    mount: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    /// The lines of `memory.stat` that count cached files, which give way when memory is asked for.
    cache: [&'static str; 2],
}

const UNIFIED: Hierarchy = Hierarchy {
    mount: "sys/fs/cgroup",
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    cache: ["active_file", "inactive_file"],
};
const LEGACY: Hierarchy = Hierarchy {
    mount: "sys/fs/cgroup/memory",
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    cache: ["total_active_file", "total_inactive_file"],
};

/// The least of what the machine, this process's control groups and its own limits leave.
pub(crate) fn free_memory() -> u64 {
    let root = Path::new("/");
    let machine = kibibytes(&read(root, "proc/meminfo"), "MemAvailable:").or_else(half_of_machine);
    [machine, free_in_groups(root), free_under_limits(root)]
        .into_iter()
        .flatten()
        .min()
        .unwrap_or(u64::MAX)
}

fn read(folder: &Path, file: &str) -> String {
    fs::read_to_string(folder.join(file)).unwrap_or_default()
}

/// The number after `label`, on the line that starts with it.
fn field(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        words.next().filter(|&first| first == label).and(words.next())?.parse().ok()
    })
}

fn kibibytes(text: &str, label: &str) -> Option<u64> {
    field(text, label)?.checked_mul(1024)
}

/// Without /proc nothing tells how much of the memory in use is only a cache.
fn half_of_machine() -> Option<u64> {
    // SAFETY: `sysconf` only reads a setting.
    let setting = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    Some(setting(libc::_SC_PHYS_PAGES)?.checked_mul(setting(libc::_SC_PAGESIZE)?)? / 2)
}

fn free_in_groups(root: &Path) -> Option<u64> {
    let memberships = read(root, "proc/self/cgroup");
    let group = |controller: &str| {
        let own = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == controller).then_some(group)
        });
        // In a container the top of the mount is its own group.
        Path::new(own.unwrap_or_default().trim_start_matches('/'))
    };
    let hierarchies = [(&UNIFIED, group("")), (&LEGACY, group("memory"))];
    // A limit on any group above this one binds too.
    let free = hierarchies.into_iter().flat_map(|(hierarchy, group)| {
        group
            .ancestors()
            .filter_map(|group| hierarchy.free(&root.join(hierarchy.mount).join(group)))
    });
    free.min()
}

impl Hierarchy {
    fn free(&self, group: &Path) -> Option<u64> {
        // "max" is no number, and no limit.
        let number = |file: &str| read(group, file).trim().parse::<u64>().ok();
        let limit = self.limits.iter().filter_map(|file| number(file)).min()?;
        let stat = read(group, "memory.stat");
        let cache: u64 = self.cache.iter().filter_map(|label| field(&stat, label)).sum();
        Some(limit.saturating_sub(number(self.usage).unwrap_or(0).saturating_sub(cache)))
    }
}

/// What `ulimit -v` and `ulimit -d` leave.
fn free_under_limits(root: &Path) -> Option<u64> {
    let limits = [(Resource::As, "VmSize:"), (Resource::Data, "VmData:")];
    let free = limits.into_iter().filter_map(|(resource, label)| {
        let limit = getrlimit(resource).current?;
        let used = kibibytes(&read(root, "proc/self/status"), label).unwrap_or(USUAL_START);
        Some(limit.saturating_sub(used) / 100 * USABLE_PERCENT)
    });
    free.min().inspect(|_| spare_address_space())
}

/// Keeps the allocator from setting aside 64 MiB of addresses for each thread.
fn spare_address_space() {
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
            free_in_groups(root.path())
        };
        assert_eq!(free_with("sys/fs/cgroup/pod/box/memory.max", "max\n"), None);
        assert_eq!(free_with("sys/fs/cgroup/memory.max", "9000\n"), Some(9000));
        assert_eq!(free_with("sys/fs/cgroup/pod/memory.max", "8000\n"), Some(9000));
        assert_eq!(free_with("proc/self/cgroup", "4:cpu,memory:/job\n0::/pod/box\n"), Some(8000));
        assert_eq!(free_with("sys/fs/cgroup/pod/memory.high", "7000\n"), Some(7000));
        assert_eq!(free_with("sys/fs/cgroup/pod/memory.current", "3000\n"), Some(4000));
        let stat = "anon 2000\ninactive_file 600\nactive_file 400\n";
        assert_eq!(free_with("sys/fs/cgroup/pod/memory.stat", stat), Some(5000));
        assert_eq!(free_with("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "90\n"), Some(90));
    }

    #[test]
    fn the_machine_has_a_size_without_proc() {
        assert!(half_of_machine().is_some_and(|bytes| bytes > 1 << 20));
    }
}
