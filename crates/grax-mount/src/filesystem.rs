//! The answers to the kernel. Nothing ever changes, so it may keep all of them.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use fuser::{
    Errno, FileHandle, Filesystem, FopenFlags, Generation, INodeNo, InitFlags, KernelConfig,
    LockOwner, OpenFlags, ReplyAttr, ReplyData, ReplyDirectory, ReplyDirectoryPlus, ReplyEntry,
    ReplyOpen, ReplyStatfs, Request,
};
use grax_archive::{Error, NodeKind};

use crate::content::Content;
use crate::view::{Entry, View};

const FOREVER: Duration = Duration::from_secs(1 << 30);

pub(crate) type Report = Box<dyn Fn(&[u8], &Error) + Send + Sync>;

pub(crate) struct Files {
    view: View,
    content: Content,
    report: Report,
    reported: Mutex<HashSet<Entry>>,
    /// Whether the kernel can open files without asking, which saves two requests for each.
    opens_alone: bool,
}

impl Files {
    pub(crate) fn new(view: View, content: Content, report: Report) -> Self {
        Self { view, content, report, reported: Mutex::default(), opens_alone: false }
    }
}

impl Filesystem for Files {
    fn init(&mut self, _: &Request, config: &mut KernelConfig) -> io::Result<()> {
        let wanted = InitFlags::FUSE_DO_READDIRPLUS
            | InitFlags::FUSE_PARALLEL_DIROPS
            | InitFlags::FUSE_CACHE_SYMLINKS;
        config.add_capabilities(wanted & config.capabilities()).ok();
        config.set_max_background(64).ok();
        self.opens_alone = config.capabilities().contains(InitFlags::FUSE_NO_OPEN_SUPPORT);
        Ok(())
    }

    fn lookup(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEntry) {
        match self.view.find(Entry::of(parent).node, name.as_bytes()) {
            Some(entry) => reply.entry(&FOREVER, &self.view.attributes(entry), Generation(0)),
            None => reply.error(Errno::ENOENT),
        }
    }

    fn getattr(&self, _: &Request, inode: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
        reply.attr(&FOREVER, &self.view.attributes(Entry::of(inode)));
    }

    fn readlink(&self, _: &Request, inode: INodeNo, reply: ReplyData) {
        match self.view.tree().node(Entry::of(inode).node).kind {
            NodeKind::Link(target) => reply.data(target),
            _ => reply.error(Errno::EINVAL),
        }
    }

    fn open(&self, _: &Request, _: INodeNo, _: OpenFlags, _: bool, reply: ReplyOpen) {
        match self.opens_alone {
            true => reply.error(Errno::ENOSYS),
            false => reply.opened(FileHandle(0), FopenFlags::FOPEN_KEEP_CACHE),
        }
    }

    fn read(
        &self,
        _: &Request,
        inode: INodeNo,
        _: FileHandle,
        offset: u64,
        size: u32,
        _: OpenFlags,
        _: Option<LockOwner>,
        reply: ReplyData,
    ) {
        let entry = Entry::of(inode);
        match self.view.tree().node(entry.node).kind {
            _ if entry.is_fai => {
                let fai = self.view.fai(entry.node).unwrap_or_default();
                let rest = &fai[offset.min(fai.len() as u64) as usize..];
                reply.data(&rest[..rest.len().min(size as usize)]);
            }
            NodeKind::File(file) => {
                self.content.read(file, offset, size.into(), |read| match read {
                    Ok(bytes) => reply.data(bytes),
                    Err(error) => {
                        if self
                            .reported
                            .lock()
                            .unwrap_or_else(PoisonError::into_inner)
                            .insert(entry)
                        {
                            (self.report)(&self.view.path(entry), &error);
                        }
                        reply.error(Errno::EIO);
                    }
                })
            }
            _ => reply.error(Errno::EISDIR),
        }
    }

    fn readdir(
        &self,
        _: &Request,
        inode: INodeNo,
        _: FileHandle,
        first: u64,
        mut reply: ReplyDirectory,
    ) {
        self.view.list(Entry::of(inode).node, first).any(|(entry, name, next)| {
            let attributes = self.view.attributes(entry);
            reply.add(attributes.ino, next, attributes.kind, OsStr::from_bytes(&name))
        });
        reply.ok();
    }

    fn readdirplus(
        &self,
        _: &Request,
        inode: INodeNo,
        _: FileHandle,
        first: u64,
        mut reply: ReplyDirectoryPlus,
    ) {
        self.view.list(Entry::of(inode).node, first).any(|(entry, name, next)| {
            let (attributes, name) = (self.view.attributes(entry), OsStr::from_bytes(&name));
            reply.add(attributes.ino, next, name, &FOREVER, &attributes, Generation(0))
        });
        reply.ok();
    }

    fn statfs(&self, _: &Request, _: INodeNo, reply: ReplyStatfs) {
        let (blocks, files) = (self.view.file_size().div_ceil(4096), self.view.tree().node_count());
        reply.statfs(blocks, 0, 0, files as u64, 0, 4096, 255, 4096);
    }
}
