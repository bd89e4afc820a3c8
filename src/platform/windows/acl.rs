//! A file's access control list, as entries that can be compared and left out.
//!
//! The layouts are those of `ACL`, `ACE_HEADER` and `ACCESS_ALLOWED_ACE` in Windows' headers.

use std::fs::File;
use std::os::windows::io::AsRawHandle;
use std::{io, ptr, slice};
use windows_sys::Win32::Foundation::{ERROR_SUCCESS, GENERIC_ALL, GENERIC_READ, LocalFree};
use windows_sys::Win32::Security::Authorization::{GetSecurityInfo, SE_FILE_OBJECT};
use windows_sys::Win32::Security::{
    ACL, ACL_REVISION_DS, DACL_SECURITY_INFORMATION, GetLengthSid, INHERIT_ONLY_ACE, INHERITED_ACE,
    OWNER_SECURITY_INFORMATION, SE_DACL_PRESENT, SE_DACL_PROTECTED, SECURITY_DESCRIPTOR,
    SetKernelObjectSecurity,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_ALL_ACCESS, FILE_READ_DATA};

/// The types of an entry. The others have conditions.
const ALLOWS: u8 = 0;
const DENIES: u8 = 1;
const DENIES_ON_A_CONDITION: u8 = 10;

/// An entry's type, flags, length and rights come before its trustee.
const ENTRY_HEAD: usize = 8;

/// Everyone, Authenticated Users and Users: a file that one of them may read is not private.
const THE_PUBLIC: [&[u8]; 3] = [
    &[1, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0],
    &[1, 1, 0, 0, 0, 0, 0, 5, 11, 0, 0, 0],
    &[1, 2, 0, 0, 0, 0, 0, 5, 32, 0, 0, 0, 0x21, 2, 0, 0],
];

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    kind: u8,
    flags: u8,
    rights: u32,
    /// The identifier of a user or a group, and then any condition.
    trustee: Vec<u8>,
}

impl Entry {
    pub fn allowing_all_to(trustee: Vec<u8>) -> Self {
        Self { kind: ALLOWS, flags: 0, rights: FILE_ALL_ACCESS, trustee }
    }

    /// The same, and to all that is made in the directory that has this entry.
    #[cfg(feature = "search")]
    pub fn passed_down(self) -> Self {
        use windows_sys::Win32::Security::{CONTAINER_INHERIT_ACE, OBJECT_INHERIT_ACE};
        Self { flags: self.flags | (CONTAINER_INHERIT_ACE | OBJECT_INHERIT_ACE) as u8, ..self }
    }

    pub fn is_denial(&self) -> bool {
        matches!(self.kind, DENIES | DENIES_ON_A_CONDITION)
    }

    pub fn is_about_reading(&self) -> bool {
        self.rights & (FILE_READ_DATA | GENERIC_READ | GENERIC_ALL) != 0
            && u32::from(self.flags) & INHERIT_ONLY_ACE == 0
    }

    /// Whether this lets the trustee of `other` read.
    pub fn covers(&self, other: &Self) -> bool {
        self.kind == ALLOWS
            && self.is_about_reading()
            && (self.trustee == other.trustee || THE_PUBLIC.contains(&&self.trustee[..]))
    }
}

pub struct Security {
    /// `None` lets everybody in, as on a file system that has no such lists.
    pub entries: Option<Vec<Entry>>,
    pub owner: Vec<u8>,
}

pub fn get(file: &File) -> io::Result<Security> {
    let (mut owner, mut list, mut all) = (ptr::null_mut(), ptr::null_mut(), ptr::null_mut());
    let (handle, wanted) =
        (file.as_raw_handle(), OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION);
    // SAFETY: the handle is open. The owner and the list are null or point into `all`, which is freed
    // only when they have been copied, each at the length that it gives for itself.
    unsafe {
        let (group, audits) = (ptr::null_mut(), ptr::null_mut());
        check(GetSecurityInfo(
            handle,
            SE_FILE_OBJECT,
            wanted,
            &mut owner,
            group,
            &mut list,
            audits,
            &mut all,
        ))?;
        let entries = (!list.is_null()).then(|| {
            parse(slice::from_raw_parts(list.cast(), (*list).AclSize.into()), (*list).AceCount)
        });
        let owner = (!owner.is_null()).then(|| {
            slice::from_raw_parts(owner.cast::<u8>(), GetLengthSid(owner) as usize).to_vec()
        });
        LocalFree(all);
        Ok(Security { entries, owner: owner.unwrap_or_default() })
    }
}

fn parse(list: &[u8], count: u16) -> Vec<Entry> {
    let mut rest = list.get(size_of::<ACL>()..).unwrap_or_default();
    let mut next = || {
        let &[kind, flags, low, high, ref rights @ ..] = rest.first_chunk::<ENTRY_HEAD>()?;
        let entry = rest.split_off(..usize::from(u16::from_le_bytes([low, high])))?;
        let (rights, trustee) = (u32::from_le_bytes(*rights), entry.get(ENTRY_HEAD..)?.to_vec());
        Some(Entry { kind, flags: flags & !(INHERITED_ACE as u8), rights, trustee })
    };
    (0..count).map_while(|_| next()).collect()
}

/// Gives `file` these entries, and none from its directory.
pub fn set(file: &File, entries: &[Entry]) -> io::Result<()> {
    let mut body = Vec::new();
    for Entry { kind, flags, rights, trustee } in entries {
        let len = (ENTRY_HEAD + trustee.len()) as u16;
        body.extend(
            [&[*kind, *flags][..], &len.to_le_bytes(), &rights.to_le_bytes(), trustee].concat(),
        );
    }
    let len = u16::try_from(size_of::<ACL>() + body.len()).map_err(io::Error::other)?;
    let head = [ACL_REVISION_DS as u16, len, entries.len() as u16, 0].map(u16::to_le_bytes);
    let aligned: Vec<u32> = bytemuck::pod_collect_to_vec(&[head.as_flattened(), &body].concat());
    let descriptor = SECURITY_DESCRIPTOR {
        Revision: 1,
        Control: SE_DACL_PRESENT | SE_DACL_PROTECTED,
        Dacl: aligned.as_ptr().cast_mut().cast(),
        ..SECURITY_DESCRIPTOR::default()
    };
    let descriptor = (&raw const descriptor).cast_mut().cast();
    // `SetSecurityInfo` would add nothing but inheritance, and the file is new and has no children.
    // SAFETY: the handle is open, the list is aligned and as long as its head says, and both are only read.
    match unsafe {
        SetKernelObjectSecurity(file.as_raw_handle(), DACL_SECURITY_INFORMATION, descriptor)
    } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

fn check(code: u32) -> io::Result<()> {
    if code == ERROR_SUCCESS {
        Ok(())
    } else {
        Err(io::Error::from_raw_os_error(code.cast_signed()))
    }
}
