//! Free memory on Windows.

use std::ptr::null_mut;

use windows_sys::Win32::System::JobObjects::{
    JOB_OBJECT_LIMIT_JOB_MEMORY, JOB_OBJECT_LIMIT_PROCESS_MEMORY,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JOBOBJECT_LIMIT_VIOLATION_INFORMATION,
    JOBOBJECTINFOCLASS, JobObjectExtendedLimitInformation, JobObjectLimitViolationInformation,
    QueryInformationJobObject,
};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

use crate::system::FreeMemory;

/// The free memory: the least that physical memory, the commit limit, the address space and the process's job leave.
pub(crate) fn free_memory() -> FreeMemory {
    let hard = free_in_system().min(free_in_job());
    FreeMemory { hard, soft: hard }
}

fn free_in_system() -> u64 {
    let mut status =
        MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the call only fills in `status`, which states its own length.
    match unsafe { GlobalMemoryStatusEx(&mut status) } {
        0 => u64::MAX,
        _ => status.ullAvailPhys.min(status.ullAvailPageFile).min(status.ullAvailVirtual),
    }
}

/// What the limits of a container or a build agent leave. This is asked before the process has taken much itself.
fn free_in_job() -> u64 {
    // SAFETY: each structure is the one of its class, and holds only integers.
    let (limits, used): (
        JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
        JOBOBJECT_LIMIT_VIOLATION_INFORMATION,
    ) = unsafe {
        (job(JobObjectExtendedLimitInformation), job(JobObjectLimitViolationInformation))
    };
    let limit = |flag, bytes| match limits.BasicLimitInformation.LimitFlags & flag {
        0 => u64::MAX,
        _ => bytes as u64,
    };
    let shared =
        limit(JOB_OBJECT_LIMIT_JOB_MEMORY, limits.JobMemoryLimit).saturating_sub(used.JobMemory);
    shared.min(limit(JOB_OBJECT_LIMIT_PROCESS_MEMORY, limits.ProcessMemoryLimit))
}

/// The information of this `class` on the process's job, or zeros if it has none.
///
/// # Safety
/// `T` is the structure that Windows defines for `class`.
unsafe fn job<T: Default>(class: JOBOBJECTINFOCLASS) -> T {
    let mut own = T::default();
    let (place, len) = ((&raw mut own).cast(), size_of::<T>() as u32);
    // SAFETY: the call writes at most `len` bytes of a valid `T`. A null handle means the caller's job.
    match unsafe { QueryInformationJobObject(null_mut(), class, place, len, null_mut()) } {
        0 => T::default(),
        _ => own,
    }
}
