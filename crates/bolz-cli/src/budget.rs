//! The default memory budget.

use std::fs;
use std::path::Path;

/// Half of what the machine and this process's control groups allow, or no limit if neither tells.
pub(crate) fn half_of_available() -> u64 {
    available(Path::new("/")).map_or(u64::MAX, |bytes| bytes / 2)
}

fn available(root: &Path) -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let machine = read(Path::new("proc/meminfo")).lines().find_map(|line| {
        let kib = line.strip_prefix("MemAvailable:")?.trim().strip_suffix(" kB")?;
        kib.parse::<u64>().ok()?.checked_mul(1024)
    });
    let groups = read(Path::new("proc/self/cgroup"));
    let mut limits = Vec::from_iter(machine);
    for line in groups.lines() {
        let (mount, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        // A limit on any group above this one binds too. "max" is no number, and no limit.
        let above = Path::new(group.trim_start_matches('/')).ancestors();
        let texts = above.map(|group| read(&Path::new(mount).join(group).join(file)));
        limits.extend(texts.filter_map(|text| text.trim().parse::<u64>().ok()));
    }
    limits.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_of_machine_and_groups_counts() {
        let root = tempfile::tempdir().unwrap();
        let put = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        assert_eq!(available(root.path()), None);
        put("proc/meminfo", "MemTotal:  9000 kB\nMemAvailable:  8000 kB\n");
        assert_eq!(available(root.path()), Some(8_192_000));
        put("proc/self/cgroup", "4:memory:/job\n0::/pod/box\n");
        put("sys/fs/cgroup/pod/box/memory.max", "max\n");
        put("sys/fs/cgroup/pod/memory.max", "5000\n");
        assert_eq!(available(root.path()), Some(5000));
        put("sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n");
        assert_eq!(available(root.path()), Some(4000));
    }
}
