//! The pcap and pcapng formats, read through a buffer that grows only with the bytes that arrive.

use std::{io, ops::Range};

use pcap_parser::{Block, InterfaceDescriptionBlock, OptionCode, PcapHeader};

use super::{Advance, CaptureError, Frame, FrameInfo, input::Bytes};
use crate::{
    support::text::printable,
    tree::{Duration, Time},
};

/// The largest frame or pcapng block.
const MAX_RECORD: usize = 16 << 20;
const READ_SIZE: usize = 128 << 10;
const PCAPNG_MAGIC: [u8; 4] = [0x0a, 0x0d, 0x0d, 0x0a];
const PCAP_HEADER: usize = 24;

enum Format {
    Pcap(PcapHeader),
    Pcapng { is_big_endian: bool, interfaces: Vec<Interface> },
}

#[derive(Clone, Copy)]
struct Interface {
    link_type: u16,
    ticks_a_second: u64,
    offset: i64,
}

impl Interface {
    fn new(block: &InterfaceDescriptionBlock<'_>, is_big_endian: bool) -> Option<Self> {
        let (base, exponent) =
            if block.if_tsresol & 0x80 == 0 { (10_u64, block.if_tsresol) } else { (2, block.if_tsresol & 0x7f) };
        // pcap-parser reads this option as little-endian in any file.
        let offset = block
            .options
            .iter()
            .find(|option| option.code == OptionCode::IfTsoffset)
            .and_then(|option| option.value().first_chunk());
        let offset = offset
            .map_or(0, |bytes| if is_big_endian { i64::from_be_bytes(*bytes) } else { i64::from_le_bytes(*bytes) });
        Some(Self { link_type: block.linktype.0 as u16, ticks_a_second: base.checked_pow(exponent.into())?, offset })
    }

    fn time(self, ticks: u64) -> Time {
        let nanos = u128::from(ticks % self.ticks_a_second) * 1_000_000_000 / u128::from(self.ticks_a_second);
        Time::from_unix(self.offset, nanos as u32) + Duration::from_unsigned(ticks / self.ticks_a_second)
    }
}

/// One capture file or stream.
pub(super) struct CaptureFile {
    pub(super) name: String,
    input: Bytes,
    /// Reading may block, so the caller is told before each wait.
    is_stream: bool,
    has_announced_wait: bool,
    buffer: Vec<u8>,
    unread: Range<usize>,
    format: Format,
    info: FrameInfo,
    bytes: Range<usize>,
    pub(super) is_cut_off: bool,
}

impl CaptureFile {
    pub(super) fn open(name: String, input: Bytes, is_stream: bool) -> Result<Self, CaptureError> {
        let format = Format::Pcapng { is_big_endian: false, interfaces: Vec::new() };
        let (buffer, unread, info, bytes) = Default::default();
        let mut file = Self {
            name,
            input,
            is_stream,
            has_announced_wait: false,
            buffer,
            unread,
            format,
            info,
            bytes,
            is_cut_off: false,
        };
        while file.unread.len() < PCAP_HEADER && file.read_more()? {}
        let start = &file.buffer[file.unread.clone()];
        if start.starts_with(&PCAPNG_MAGIC) {
            return Ok(file);
        }
        let Ok((_, header)) = pcap_parser::parse_pcap_header(start) else {
            return Err(file.error(no_capture(start)));
        };
        file.unread.start += PCAP_HEADER;
        file.format = Format::Pcap(header);
        Ok(file)
    }

    fn error(&self, cause: impl std::fmt::Display) -> CaptureError {
        CaptureError::new(&self.name, cause)
    }

    /// The link type of all frames, where the format has just one.
    pub(super) fn only_link_type(&self) -> Option<u16> {
        if let Format::Pcap(header) = &self.format { Some(header.network.0 as u16) } else { None }
    }

    /// The frame that [`Self::advance`] reached.
    pub(super) fn frame(&self) -> Frame<'_> {
        Frame { info: &self.info, bytes: &self.buffer[self.bytes.clone()] }
    }

    pub(super) fn advance(&mut self) -> Result<Advance, CaptureError> {
        loop {
            if let Some(length) = self.record_length()?.filter(|length| *length <= self.unread.len()) {
                let record = self.unread.start..self.unread.start + length;
                self.unread.start = record.end;
                match self.read_record(record) {
                    Some(true) => return Ok(Advance::Frame),
                    Some(false) => continue,
                    None => return Err(self.damaged("a block cannot be read")),
                }
            }
            if self.is_stream && !std::mem::replace(&mut self.has_announced_wait, true) {
                return Ok(Advance::Idle);
            }
            self.has_announced_wait = false;
            if !self.read_more()? {
                self.is_cut_off |= !self.unread.is_empty();
                return Ok(Advance::End);
            }
        }
    }

    fn damaged(&self, how: impl std::fmt::Display) -> CaptureError {
        self.error(format!("it is damaged after frame {}: {how}; the rest cannot be read", self.info.number))
    }

    #[inline(never)]
    fn read_more(&mut self) -> Result<bool, CaptureError> {
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
        }
        if self.buffer.len() < self.unread.end + READ_SIZE {
            self.buffer.resize(self.unread.end + READ_SIZE, 0);
        }
        match self.input.read(&mut self.buffer[self.unread.end..]) {
            Ok(length) => {
                self.unread.end += length;
                Ok(length > 0)
            }
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.is_cut_off = true;
                Ok(false)
            }
            Err(error) => Err(CaptureError::opening(&self.name, &error)),
        }
    }

    /// The length of the next record, once enough of it is there to tell.
    fn record_length(&mut self) -> Result<Option<usize>, CaptureError> {
        let Some(head) = self.buffer[self.unread.clone()].first_chunk::<12>() else { return Ok(None) };
        let (words, _) = head.as_chunks::<4>();
        let number = |word, is_big_endian| {
            (if is_big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) }) as usize
        };
        let length = match &mut self.format {
            Format::Pcap(header) => {
                number(words[2], header.is_bigendian()) + if header.is_modified_format() { 24 } else { 16 }
            }
            Format::Pcapng { is_big_endian, .. } => {
                if words[0] == PCAPNG_MAGIC {
                    *is_big_endian = words[2] == [0x1a, 0x2b, 0x3c, 0x4d];
                }
                number(words[1], *is_big_endian)
            }
        };
        if !(head.len()..=MAX_RECORD).contains(&length) {
            return Err(
                self.damaged(format!("a record claims {length} bytes, and the limit is {} MiB", MAX_RECORD >> 20))
            );
        }
        Ok(Some(length))
    }

    /// Returns whether the record is a frame, or nothing if it is damaged.
    fn read_record(&mut self, range: Range<usize>) -> Option<bool> {
        let record = &self.buffer[range.clone()];
        let (header_length, captured, length, time, link_type, interface) = match &mut self.format {
            Format::Pcap(header) => {
                let parse = match (header.is_modified_format(), header.is_bigendian()) {
                    (true, _) => pcap_parser::parse_pcap_frame_modified,
                    (_, true) => pcap_parser::parse_pcap_frame_be,
                    _ => pcap_parser::parse_pcap_frame,
                };
                let (_, frame) = parse(record).ok()?;
                let nanos =
                    if header.is_nanosecond_precision() { frame.ts_usec } else { frame.ts_usec.saturating_mul(1000) };
                let time = Time::from_unix(frame.ts_sec.into(), nanos);
                (record.len() - frame.data.len(), frame.data.len(), frame.origlen, time, header.network.0 as u16, 0)
            }
            Format::Pcapng { is_big_endian, interfaces } => {
                let parsed = if *is_big_endian {
                    pcap_parser::parse_block_be(record)
                } else {
                    pcap_parser::parse_block_le(record)
                };
                let carries_frames = matches!(record[..4], [1 | 3 | 6, 0, 0, 0] | [0, 0, 0, 1 | 3 | 6]);
                match parsed.map(|(_, block)| block) {
                    Ok(Block::EnhancedPacket(packet)) => {
                        let interface = interfaces.get(packet.if_id as usize)?;
                        let time = interface.time(u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low));
                        (
                            28,
                            packet.data.len().min(packet.caplen as usize),
                            packet.origlen,
                            time,
                            interface.link_type,
                            packet.if_id,
                        )
                    }
                    // A simple packet has no time of its own.
                    Ok(Block::SimplePacket(packet)) => (
                        12,
                        packet.data.len().min(packet.origlen as usize),
                        packet.origlen,
                        self.info.time,
                        interfaces.first()?.link_type,
                        0,
                    ),
                    Ok(Block::SectionHeader(_)) => {
                        interfaces.clear();
                        return Some(false);
                    }
                    Ok(Block::InterfaceDescription(block)) => {
                        interfaces.push(Interface::new(&block, *is_big_endian)?);
                        return (interfaces.len() <= usize::from(u16::MAX)).then_some(false);
                    }
                    _ => return (!carries_frames).then_some(false),
                }
            }
        };
        self.info = FrameInfo {
            number: self.info.number + 1,
            time,
            link_type,
            interface,
            length: length.max(captured as u32),
            ..self.info
        };
        self.bytes = range.start + header_length..range.start + header_length + captured;
        Some(true)
    }
}

/// Says what a file seems to be instead, and what to do with that.
fn no_capture(start: &[u8]) -> String {
    let is_text = start.split(u8::is_ascii_whitespace).take(4).all(|word| word.is_empty() || printable(word).is_some());
    let cure = match start {
        [] => return "it is empty, so it is no pcap or pcapng capture".to_owned(),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "it is packed with zstd: try `zstdcat FILE | ampscope -`",
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "it is packed with xz: try `xzcat FILE | ampscope -`",
        [0xd4, 0xc3, 0xb2, 0xa1, ..] | [0xa1, 0xb2, 0xc3, 0xd4, ..] => "it ends inside the file header",
        _ if is_text => "it is text: for hex or a bug report, use `ampscope decode --file FILE`",
        _ => "for a raw PDU or bundle use `ampscope decode --file FILE`; editcap converts other capture formats",
    };
    format!("it is no pcap or pcapng capture; {cure}")
}
