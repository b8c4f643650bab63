//! Writing pcapng (draft-ietf-opsawg-pcapng).

use std::io::{self, Write};

use foldhash::HashMap;

use super::Frame;

const SECTION_HEADER: u32 = 0x0a0d_0d0a;
const INTERFACE_DESCRIPTION: u32 = 1;
const ENHANCED_PACKET: u32 = 6;
const BYTE_ORDER_MAGIC: u32 = 0x1a2b_3c4d;
/// The option `if_tsresol` with the value 9, for nanoseconds, and the end of the options.
const NANOSECONDS: [u32; 3] = [9 | 1 << 16, 9, 0];
const BUFFER: usize = 128 << 10;

/// Writes only whole blocks, so that the file is readable wherever the program is killed.
pub(crate) struct PcapngWriter<W> {
    out: W,
    pending: Vec<u8>,
    /// The id in this file of each interface and link type.
    interfaces: HashMap<(u32, u16), u32>,
}

impl<W: Write> PcapngWriter<W> {
    pub(crate) fn new(out: W) -> Self {
        let mut writer = Self { out, pending: Vec::new(), interfaces: HashMap::default() };
        const VERSION: u32 = 1;
        writer.block(SECTION_HEADER, &[BYTE_ORDER_MAGIC, VERSION, u32::MAX, u32::MAX], &[]);
        writer
    }

    pub(crate) fn write(&mut self, Frame { info, bytes }: Frame<'_>) -> io::Result<()> {
        let interface = self.interface(info.interface, info.link_type);
        let nanos = u64::try_from(info.time.since_unix_epoch().as_nanos()).unwrap_or(0);
        self.block(
            ENHANCED_PACKET,
            &[interface, (nanos >> 32) as u32, nanos as u32, bytes.len() as u32, info.length],
            bytes,
        );
        if self.pending.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        let written = self.out.write_all(&self.pending);
        self.pending.clear();
        written.and_then(|()| self.out.flush())
    }

    /// libpcap refuses a file with no interface, so an empty capture gets one.
    pub(crate) fn finish(mut self) -> io::Result<W> {
        const ETHERNET: u16 = 1;
        if self.interfaces.is_empty() {
            self.interface(0, ETHERNET);
        }
        self.flush().map(|()| self.out)
    }

    pub(crate) fn interface(&mut self, source_id: u32, link_type: u16) -> u32 {
        if let Some(id) = self.interfaces.get(&(source_id, link_type)) {
            return *id;
        }
        let [option, value, end] = NANOSECONDS;
        self.block(INTERFACE_DESCRIPTION, &[link_type.into(), 0, option, value, end], &[]);
        let id = self.interfaces.len() as u32;
        self.interfaces.insert((source_id, link_type), id);
        id
    }

    fn block(&mut self, block_type: u32, words: &[u32], data: &[u8]) {
        let padded = data.len().next_multiple_of(4);
        let length = (12 + 4 * words.len() + padded) as u32;
        self.pending.extend([block_type, length].iter().chain(words).flat_map(|word| word.to_le_bytes()));
        self.pending.extend_from_slice(data);
        self.pending.extend_from_slice(&[0; 3][..padded - data.len()]);
        self.pending.extend_from_slice(&length.to_le_bytes());
    }
}
