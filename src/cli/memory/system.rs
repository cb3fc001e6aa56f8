//! What Linux tells of memory, in bytes. On other systems nothing is known.

use std::fs::read_to_string;
use std::path::Path;

/// The memory that this process occupies.
pub fn resident() -> Option<u64> {
    Some(number_after(&read_to_string("/proc/self/status").ok()?, "VmRSS:")? << 10)
}

/// The memory of the machine, or of a control group that holds this process if that is less.
pub fn total() -> Option<u64> {
    let machine = number_after(&read_to_string("/proc/meminfo").ok()?, "MemTotal:")? << 10;
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    groups.lines().filter_map(group_limit).chain([machine]).min()
}

/// The least limit of the group that a line of `/proc/self/cgroup` names, and of those above it.
fn group_limit(line: &str) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
    let (root, file) = match controllers {
        "" => ("/sys/fs/cgroup", "memory.max"),
        "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let limit = |group| read_to_string(Path::new(root).join(group).join(file)).ok();
    Path::new(group).ancestors().filter_map(|group| limit(group)?.trim().parse().ok()).min()
}

/// The lower limit on the memory that this process maps, and the option of `ulimit` that sets it.
pub fn process_limit() -> Option<(u64, &'static str)> {
    let table = read_to_string("/proc/self/limits").ok()?;
    let rows = [("Max data size", "-d"), ("Max address space", "-v")].into_iter();
    rows.filter_map(|(row, option)| Some((number_after(&table, row)?, option))).min()
}

/// The number in the first column of the row that starts with `label`.
fn number_after(table: &str, label: &str) -> Option<u64> {
    let row = table.lines().find_map(|line| line.strip_prefix(label))?;
    row.split_whitespace().next()?.parse().ok()
}
