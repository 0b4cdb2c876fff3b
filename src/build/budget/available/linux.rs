//! Reads the available memory from `/proc` and `/sys`. Any of their files may be missing.

use std::path::{Component, Path, PathBuf};

use super::UNKNOWN;

pub(in crate::build) fn bytes() -> u64 {
    Files(Path::new("/")).available(limits())
}

/// `ulimit -v` and `ulimit -d`. No limit reads as a huge one.
fn limits() -> [u64; 2] {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current.unwrap_or(u64::MAX))
}

/// What differs between the two versions of control groups.
struct CgroupVersion {
    /// Its name in `/proc/self/cgroup`, where version 2 has none.
    controller: &'static str,
    file_system: &'static str,
    usual_mount: &'static str,
    limits: &'static [&'static str],
    /// The lines of `memory.stat` for what cannot give way, as the page cache does.
    held: [&'static str; 2],
}

const VERSIONS: [CgroupVersion; 2] = [
    CgroupVersion {
        controller: "memory",
        file_system: "cgroup",
        usual_mount: "/sys/fs/cgroup/memory",
        limits: &["memory.limit_in_bytes"],
        held: ["total_rss", "total_shmem"],
    },
    CgroupVersion {
        controller: "",
        file_system: "cgroup2",
        usual_mount: "/sys/fs/cgroup",
        limits: &["memory.max", "memory.high"],
        held: ["anon", "shmem"],
    },
];

/// The number after `key` in lines such as `MemFree:  12 kB` or `anon 4096`, in bytes.
fn field(text: &str, key: &str) -> Option<u64> {
    let mut words =
        text.lines().map(str::split_whitespace).find_map(|mut words| (words.next()? == key).then_some(words))?;
    let number: u64 = words.next()?.parse().ok()?;
    Some(if words.next() == Some("kB") { number.saturating_mul(1024) } else { number })
}

fn lists(list: &str, item: &str) -> bool {
    list.split(',').any(|listed| listed == item)
}

/// A path of `mountinfo`, where spaces and backslashes are in octal.
fn unescaped(path: &str) -> PathBuf {
    path.replace(r"\040", " ").replace(r"\134", r"\").into()
}

/// The files under a root directory, which tests replace.
pub(super) struct Files<'a>(pub &'a Path);

impl Files<'_> {
    /// The text of a file, or none of it.
    fn read(&self, path: impl AsRef<Path>) -> String {
        let path = self.0.join(path.as_ref().strip_prefix("/").unwrap_or(path.as_ref()));
        String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned()
    }

    pub fn available(&self, [address_space, data]: [u64; 2]) -> u64 {
        let (machine, status) = (self.read("/proc/meminfo"), self.read("/proc/self/status"));
        let free = field(&machine, "MemAvailable:")
            .or_else(|| Some(field(&machine, "MemFree:")?.saturating_add(field(&machine, "Cached:").unwrap_or(0))));
        let left = |limit: u64, used| limit.saturating_sub(field(&status, used).unwrap_or(0));
        let groups = VERSIONS.iter().filter_map(|version| self.left_in_groups(version));
        groups.chain([left(address_space, "VmSize:"), left(data, "VmData:")]).fold(free.unwrap_or(UNKNOWN), u64::min)
    }

    /// The least that is left in this process's group or any above it.
    fn left_in_groups(&self, version: &CgroupVersion) -> Option<u64> {
        let (mount, group) = self.own_group(version);
        group.ancestors().filter_map(|group| self.left_in(version, &mount.join(group))).min()
    }

    fn left_in(&self, version: &CgroupVersion, group: &Path) -> Option<u64> {
        let stat = self.read(group.join("memory.stat"));
        let limits = version.limits.iter().filter_map(|name| self.read(group.join(name)).trim().parse().ok());
        // Version 1 also tells of the groups above those that a container can see.
        let limit: u64 = limits.chain(field(&stat, "hierarchical_memory_limit")).min()?;
        Some(version.held.iter().filter_map(|key| field(&stat, key)).fold(limit, u64::saturating_sub))
    }

    /// Where the groups are mounted, and the path from there to this process's own.
    fn own_group(&self, version: &CgroupVersion) -> (PathBuf, PathBuf) {
        let (groups, mounts) = (self.read("/proc/self/cgroup"), self.read("/proc/self/mountinfo"));
        let own = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            lists(controllers, version.controller).then_some(Path::new(path))
        });
        let own = own.unwrap_or(Path::new("/"));
        // A mount may show only a part of the hierarchy. The one that shows the most is taken.
        let mounted = mounts.lines().filter_map(|line| {
            let (mount, source) = line.split_once(" - ")?;
            let (mut mount, mut source) = (mount.split(' ').skip(3), source.split(' '));
            let is_right = source.next()? == version.file_system
                && (version.controller.is_empty() || lists(source.nth(1)?, version.controller));
            let group = own.strip_prefix(unescaped(mount.next().filter(|_| is_right)?)).ok()?;
            Some((unescaped(mount.next()?), group))
        });
        let usual = (version.usual_mount.into(), own.strip_prefix("/").unwrap_or(own));
        let (mount, group) = mounted.max_by_key(|(_, group)| group.components().count()).unwrap_or(usual);
        // A group outside this process's namespace has `..` in its path, and cannot be seen.
        (mount, group.components().take_while(|part| matches!(part, Component::Normal(_))).collect())
    }
}
