//! The public [`Pack`]: opens one, and puts its index in a file or a stream.

mod rebuild;

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::body::BodyReader;
use super::chunks::ChunkReader;
use super::contents::{Head, PackContents};
use super::header::PackHeader;
use crate::build::BuildOptions;
use crate::container::{Destination, INDEX_MAGIC};
use crate::error::{Error, Result};
use crate::index::Info;

/// The small form of an index, which [`Index::pack`](crate::Index::pack) writes. It cannot be
/// queried, and unpacks to the very bytes that were packed.
///
/// A pack is read once from start to end. Whatever it holds, unpacking gives an index that
/// [verifies](crate::Index::verify), or an error.
///
/// ```
/// use lyndex::{BuildOptions, Builder, Index, Pack};
///
/// # let directory = tempfile::tempdir()?;
/// # let [original, packed, copy] = ["a.ldx", "a.ldxz", "b.ldx"].map(|name| directory.path().join(name));
/// # let mut builder = Builder::create(&original, BuildOptions::default())?;
/// # builder.add_bytes("monday.txt", "banana bread")?;
/// # builder.finish()?;
/// Index::open(&original)?.pack(&packed)?;
/// Pack::open(&packed)?.unpack(&copy, BuildOptions::default())?;
/// assert_eq!(std::fs::read(&copy)?, std::fs::read(&original)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Pack<'a> {
    input: Box<dyn Read + Send + 'a>,
    /// What errors call the input.
    path: PathBuf,
    header: PackHeader,
    /// The pack's mode and owners, if it is a file.
    metadata: Option<std::fs::Metadata>,
}

impl<'a> Pack<'a> {
    /// Opens the pack at `path`, and checks its header. As with [`Index::open`](crate::Index::open), it may be a URL.
    pub fn open(path: impl AsRef<Path>) -> Result<Pack<'a>> {
        let path = path.as_ref();
        if crate::location::is_url(path) {
            return Pack::open_url(path);
        }
        let failure = |error| Error::io(path, error).during("opening it");
        let file = File::open(path).map_err(failure)?;
        let metadata = Some(file.metadata().map_err(failure)?).filter(|metadata| metadata.is_file());
        Ok(Pack { metadata, ..Pack::new(Box::new(file), path)? })
    }

    #[cfg(feature = "remote")]
    fn open_url(url: &Path) -> Result<Pack<'a>> {
        use crate::remote::{Remote, RemoteReader};
        let remote = Remote::open(url, |start| start.starts_with(&crate::container::PACK_MAGIC).then_some(u64::MAX))?;
        let name = remote.name.clone();
        Pack::new(Box::new(RemoteReader::new(remote)), &name)
    }

    #[cfg(not(feature = "remote"))]
    fn open_url(url: &Path) -> Result<Pack<'a>> {
        Err(Error::no_urls(url))
    }

    /// As [`open`](Pack::open), for a stream that holds a pack and nothing after it.
    pub fn from_reader(reader: impl Read + Send + 'a) -> Result<Pack<'a>> {
        Pack::new(Box::new(reader), Path::new("the input"))
    }

    fn new(mut input: Box<dyn Read + Send + 'a>, path: &Path) -> Result<Pack<'a>> {
        let header = PackHeader::read(&mut input, path)?;
        Ok(Pack { input, path: path.to_owned(), header, metadata: None })
    }

    /// The length of the index. Unpacking fails once it has written more.
    pub fn index_bytes(&self) -> u64 {
        self.header.index_len
    }

    /// Reads the names, which come first, and nothing after them.
    pub fn contents(mut self) -> Result<PackContents> {
        let Pack { input, path, header, .. } = &mut self;
        let (budget, mut held) = (BuildOptions::default().budget()?, 0);
        let mut body = BodyReader::new(ChunkReader::new(input, path, header.checksum()), path, header.window_log)?;
        let head = Head::read(&mut body, *header, |len| {
            held += len;
            budget.rules(held).map(drop)
        });
        head.and_then(|head| PackContents::new(*header, head)).map_err(|error| super::blame(path, error))
    }

    /// Checks the whole pack by unpacking it into a nameless file in the system's temporary directory.
    pub fn verify(mut self, options: BuildOptions) -> Result<Info> {
        self.rebuild_aside(&options).map(|(_, info)| info)
    }

    fn rebuild_aside(&mut self, options: &BuildOptions) -> Result<(File, Info)> {
        let directory = tempfile::env::temp_dir();
        let failure = |error| Error::io(&directory, error).during("making a temporary file");
        let mut file = tempfile::tempfile().map_err(failure)?;
        let info = self.rebuild(&file, &directory, &directory, options)?;
        file.rewind().map_err(failure).map(|()| (file, info))
    }

    /// Writes the index to `path`, atomically and durably. An index there is replaced, and another
    /// kind of file is refused. Nobody may read it who may not read the pack.
    ///
    /// Of `options`, only the threads and the memory count. Segments cannot be divided here, so a
    /// pack is refused if the budget lacks what its largest one took to build, plus up to 128 MiB.
    pub fn unpack(mut self, path: impl AsRef<Path>, options: BuildOptions) -> Result<Info> {
        let mut destination = Destination::lock(path.as_ref(), INDEX_MAGIC)?;
        self.metadata.iter().for_each(|metadata| destination.keep_as_private_as(metadata));
        let directory = destination.directory().to_owned();
        destination.replace(|file, path| self.rebuild(file, path, &directory, &options))
    }

    /// As [`unpack`](Pack::unpack), to a stream. The index is first built and checked in a
    /// nameless file in the system's temporary directory, so nothing of a bad pack reaches `out`.
    pub fn unpack_to(mut self, mut out: impl Write, options: BuildOptions) -> Result<Info> {
        let (mut file, info) = self.rebuild_aside(&options)?;
        io::copy(&mut file, &mut out).and_then(|_| out.flush()).map_err(Error::output)?;
        Ok(info)
    }
}

impl std::fmt::Debug for Pack<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pack").field("path", &self.path).finish_non_exhaustive()
    }
}
