//! Network interfaces, through libpcap. Where that was not there to build with, each call says what to install.

pub(super) use platform::Interface;
pub(crate) use platform::list;

/// An interface that can be captured from.
#[derive(Clone, Debug)]
pub(crate) struct Device {
    pub(crate) name: String,
    /// Its addresses, or else what libpcap says of it.
    pub(crate) description: String,
}

#[cfg(libpcap)]
mod platform {
    use std::{thread, time::Duration};

    use pcap::{Active, Capture};

    use super::Device;
    use crate::{
        capture::{Advance, CaptureError, Frame, FrameInfo},
        tree::Time,
    };

    const KERNEL_BUFFER: i32 = 32 << 20;
    /// The kernel hands frames over in blocks, at the latest this often. One at a time, it would drop them in bursts.
    const LATENCY: Duration = Duration::from_millis(40);
    /// libpcap's own number for raw IP, which files call 101.
    const DLT_RAW: i32 = 12;

    pub(crate) fn list() -> Result<Vec<Device>, CaptureError> {
        let devices = pcap::Device::list().map_err(|error| CaptureError::new("interfaces", error))?;
        let describe = |device: pcap::Device| {
            let addresses: Vec<_> = device.addresses.iter().map(|address| address.addr.to_string()).collect();
            let description = if addresses.is_empty() { device.desc.unwrap_or_default() } else { addresses.join(", ") };
            Device { name: device.name, description }
        };
        Ok(devices.into_iter().map(describe).collect())
    }

    pub(in crate::capture) struct Interface {
        name: String,
        handle: Capture<Active>,
        info: FrameInfo,
        bytes: Vec<u8>,
        was_idle: bool,
        /// When stopping was asked for; frames from before it are still to be read.
        stopped_at: Option<Time>,
    }

    impl Interface {
        pub(in crate::capture) fn open(name: &str, filter: Option<&str>) -> Result<Self, CaptureError> {
            let configured = Capture::from_device(name).map(|device| {
                device
                    .promisc(name != "any")
                    .snaplen(262_144)
                    .buffer_size(KERNEL_BUFFER)
                    .timeout(LATENCY.as_millis() as i32)
            });
            let mut handle = configured
                .and_then(Capture::open)
                .and_then(Capture::setnonblock)
                .map_err(|error| refusal(name, &error))?;
            if let Some(filter) = filter {
                let refuse = |error| {
                    CaptureError::new(
                        format!("-f {filter}"),
                        format!("{error}; -f takes tcpdump's syntax, and -Y a display filter"),
                    )
                };
                handle.filter(filter, true).map_err(refuse)?;
            }
            let link_type = match handle.get_datalink().0 {
                DLT_RAW => 101,
                other => other as u16,
            };
            let info = FrameInfo { link_type, ..FrameInfo::default() };
            Ok(Self { name: name.to_owned(), handle, info, bytes: Vec::new(), was_idle: false, stopped_at: None })
        }

        pub(in crate::capture) fn name(&self) -> &str {
            &self.name
        }

        pub(in crate::capture) fn link_type(&self) -> u16 {
            self.info.link_type
        }

        pub(in crate::capture) fn advance(&mut self, is_stopping: bool) -> Result<Advance, CaptureError> {
            if is_stopping && self.stopped_at.is_none() {
                self.stopped_at = Some(Time::from_timestamp(jiff::Timestamp::now()));
                thread::sleep(3 * LATENCY);
            } else if self.was_idle {
                thread::sleep(LATENCY);
            }
            let packet = self.handle.next_packet();
            self.was_idle = packet.is_err();
            match packet {
                Ok(packet) => {
                    #[allow(clippy::useless_conversion, reason = "time_t has 32 bits on some platforms")]
                    let time = Time::from_unix(packet.header.ts.tv_sec.into(), packet.header.ts.tv_usec as u32 * 1000);
                    self.info = FrameInfo { time, length: packet.header.len, ..self.info };
                    packet.data.clone_into(&mut self.bytes);
                    Ok(if self.stopped_at.is_some_and(|stop| time > stop) { Advance::End } else { Advance::Frame })
                }
                Err(pcap::Error::TimeoutExpired) => Ok(if is_stopping { Advance::End } else { Advance::Idle }),
                Err(error) => Err(CaptureError::new(&self.name, error)),
            }
        }

        pub(in crate::capture) fn frame(&self) -> Frame<'_> {
            Frame { info: &self.info, bytes: &self.bytes }
        }

        pub(in crate::capture) fn dropped(&mut self) -> Option<u64> {
            self.handle.stats().ok().map(|stats| stats.dropped.into())
        }
    }

    fn refusal(name: &str, error: &pcap::Error) -> CaptureError {
        let cause = error.to_string();
        let cause = if cause.to_lowercase().contains("permi") {
            "no permission to capture; run as root, or once: sudo setcap cap_net_raw,cap_net_admin=eip \"$(command -v ampscope)\"".to_owned()
        } else {
            format!("{}; `ampscope interfaces` lists the interfaces", cause.trim_start_matches("libpcap error: "))
        };
        CaptureError::new(name, cause)
    }
}

#[cfg(not(libpcap))]
mod platform {
    use super::Device;
    use crate::capture::{Advance, CaptureError, Frame};

    fn missing(name: &str) -> CaptureError {
        let cause = "this ampscope was built without live capture; install libpcap-dev (Fedora: libpcap-devel) and build it again, \
                     or pipe frames in: tcpdump -U -w - | ampscope -";
        CaptureError::new(name, cause)
    }

    pub(crate) fn list() -> Result<Vec<Device>, CaptureError> {
        Err(missing("interfaces"))
    }

    /// There is none to be had.
    pub(in crate::capture) enum Interface {}

    impl Interface {
        pub(in crate::capture) fn open(name: &str, _filter: Option<&str>) -> Result<Self, CaptureError> {
            Err(missing(name))
        }

        pub(in crate::capture) fn name(&self) -> &str {
            match *self {}
        }

        pub(in crate::capture) fn link_type(&self) -> u16 {
            match *self {}
        }

        pub(in crate::capture) fn advance(&mut self, _is_stopping: bool) -> Result<Advance, CaptureError> {
            match *self {}
        }

        pub(in crate::capture) fn frame(&self) -> Frame<'_> {
            match *self {}
        }

        pub(in crate::capture) fn dropped(&mut self) -> Option<u64> {
            match *self {}
        }
    }
}
