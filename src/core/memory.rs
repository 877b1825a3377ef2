//! The default memory limit, which follows what the system lets this process use.
//!
//! A process that asks for more is aborted or killed, and its work is lost. One that knows its room refuses a table up front.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// The default where the system has room to spare.
const USUAL_LIMIT: u64 = 4 << 30;
/// The share of the room that the solvers may plan with. The rest is for what they do not count, such as the instance.
const PLANNED_SHARE: f64 = 0.75;
/// The least default. Small instances need no more, so they are tried even where there seems to be no room.
const LEAST_LIMIT: u64 = 16 << 20;

/// The machine and the control groups are asked once. `ulimit` is asked each time, because a program may set its own.
pub(crate) fn default_limit() -> u64 {
    static MACHINE: LazyLock<Option<u64>> = LazyLock::new(|| room_in_memory(Path::new("/")));
    let room = MACHINE.into_iter().chain(ulimit::room()).min();
    room.map_or(USUAL_LIMIT, |room| ((room as f64 * PLANNED_SHARE) as u64).clamp(LEAST_LIMIT, USUAL_LIMIT))
}

/// The bytes that the machine and its control groups leave to this process, by Linux's files under `root`.
fn room_in_memory(root: &Path) -> Option<u64> {
    let read = |name: &str| fs::read_to_string(root.join(name)).unwrap_or_default();
    let groups = read("proc/self/cgroup");
    let of_groups = read("proc/self/mountinfo").lines().filter_map(|mount| group_limit(root, mount, &groups)).min();
    let limit = listed_bytes(&read("proc/meminfo"), "MemTotal:").into_iter().chain(of_groups).min()?;
    Some(limit.saturating_sub(listed_bytes(&read("proc/self/status"), "RssAnon:").unwrap_or(0)))
}

/// The value of a line like `MemTotal:  2048 kB`.
fn listed_bytes(text: &str, key: &str) -> Option<u64> {
    let value = text.lines().find_map(|line| line.strip_prefix(key))?;
    value.split_whitespace().next()?.parse::<u64>().ok()?.checked_mul(1024)
}

/// The least memory limit of this process's control group and of the groups above it, as far as this mount shows them.
fn group_limit(root: &Path, mount: &str, groups: &str) -> Option<u64> {
    let (places, system) = mount.split_once(" - ")?;
    // Version 2 has a single hierarchy, which lists no controller.
    let (controller, file) = match system.split(' ').next()? {
        "cgroup2" => ("", "memory.max"),
        "cgroup" if system.split([' ', ',']).any(|option| option == "memory") => ("memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let group = groups.lines().find_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        controllers.split(',').any(|name| name == controller).then_some(Path::new(group))
    })?;
    let mut places = places.split(' ').skip(3);
    let top_group = places.next()?;
    let top_folder = root.join(places.next()?.trim_start_matches('/'));
    let below_top = group.strip_prefix(top_group).unwrap_or(Path::new(""));
    // A group without a limit has no such file, or `max` in it.
    let limit = |group: &Path| fs::read_to_string(top_folder.join(group).join(file)).ok()?.trim().parse().ok();
    below_top.ancestors().filter_map(limit).min()
}

#[cfg(target_os = "linux")]
mod ulimit {
    use std::sync::LazyLock;

    use rustix::process::{Resource, getrlimit};

    /// The address space that a thread takes without using it: its stack, and the allocator's arena of 64 MiB.
    const THREAD_BYTES: u64 = 72 << 20;

    /// The bytes that `ulimit -v` and `ulimit -d` leave to this process, if either is set.
    pub(super) fn room() -> Option<u64> {
        static CORES: LazyLock<u64> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64));
        let addresses = getrlimit(Resource::As).current;
        let data = getrlimit(Resource::Data).current;
        addresses.or(data)?;

        // The first number is the size of the address space in pages, and the sixth is that of the data.
        let sizes = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
        let left = |limit: u64, column: usize| {
            let pages = sizes.split(' ').nth(column).and_then(|pages| pages.parse().ok()).unwrap_or(0_u64);
            limit.saturating_sub(pages * rustix::param::page_size() as u64)
        };
        // Threads share arenas once there is no room for more, so many cores do not use all of it up.
        let less_threads = |left: u64| left - (*CORES * THREAD_BYTES).min(left / 2);
        let of_addresses = addresses.map(|limit| less_threads(left(limit, 0)));
        of_addresses.into_iter().chain(data.map(|limit| left(limit, 5))).min()
    }
}

#[cfg(not(target_os = "linux"))]
mod ulimit {
    pub(super) fn room() -> Option<u64> {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str = "40 36 0:36 / /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,memory";
    const VERSION_2: &str = "30 25 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw,nsdelegate";

    /// The room of a process that uses 1 KiB of the machine's 8 KiB, given some files under `/sys/fs/cgroup`.
    fn room(mounts: &str, groups: &str, limits: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, format!("{text}\n"))).unwrap();
        };
        write("proc/meminfo", "MemTotal:       8 kB\nMemFree:       2 kB");
        write("proc/self/status", "Name:\ttourbound\nRssAnon:\t       1 kB");
        write("proc/self/mountinfo", mounts);
        write("proc/self/cgroup", groups);
        limits.iter().for_each(|(name, limit)| write(&format!("sys/fs/cgroup/{name}"), limit));
        room_in_memory(root.path())
    }

    #[test]
    fn a_container_sees_its_limit_at_the_top() {
        assert_eq!(room(VERSION_2, "0::/", &[("memory.max", "4096")]), Some(3072));
        let mounts = VERSION_1.replace(" / ", " /docker/one ");
        let groups = "5:cpu,cpuacct:/other\n4:memory:/docker/one";
        assert_eq!(room(&mounts, groups, &[("memory/memory.limit_in_bytes", "4096")]), Some(3072));
    }

    #[test]
    fn the_limit_of_a_job_holds_for_its_steps() {
        let limits = [("job/step/memory.max", "max"), ("job/memory.max", "2048"), ("other/memory.max", "1")];
        assert_eq!(room(VERSION_2, "0::/job/step", &limits), Some(1024));
        let limits = [("memory/job/step/memory.limit_in_bytes", "4096"), ("memory/job/memory.limit_in_bytes", "2048")];
        assert_eq!(room(&format!("{VERSION_2}\n{VERSION_1}"), "4:memory:/job/step\n0::/", &limits), Some(1024));
    }

    #[test]
    fn without_a_limit_the_machine_decides() {
        assert_eq!(room(VERSION_2, "0::/", &[("memory.max", "max")]), Some(7168));
        let unlimited = [("memory/memory.limit_in_bytes", "9223372036854771712")];
        assert_eq!(room(VERSION_1, "4:memory:/", &unlimited), Some(7168));
        assert_eq!(room_in_memory(tempfile::tempdir().unwrap().path()), None);
    }
}
