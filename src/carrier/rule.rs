//! What carriers can get wrong.

crate::tree::rules! {
    IP_LENGTH: Warning "ip-length", "RFC 791 §3.1, RFC 768", "The lengths in the IP and UDP headers stay within the packet.", "A damaged packet, or a tool that cut frames and did not record it.";
    INCOMPLETE: Warning "reassembly-incomplete", "RFC 791 §3.2, RFC 5326 §6, RFC 9171 §5.9", "Every piece of a datagram, transfer, block or bundle arrives.",
        "Loss on the link, frames that the capture dropped, or a capture that began or ended between the pieces.";
    CONFLICT: Warning "reassembly-conflict", "RFC 9171 §5.8, §5.9", "Fragments that overlap agree on their bytes and on the total length. The first to arrive is kept.", "Two bundles that share one identity, or damage in transit.";
    STREAM_GAP: Warning "stream-gap", "RFC 9293 §3.4", "The capture holds every byte of a TCP stream.", "Frames that the capture dropped. ampscope goes on at the next bundle that it can find.";
    STREAM_FRAMING: Error "stream-framing", "RFC 7242 §5, RFC 9174 §5.1.2", "A convergence layer's messages follow each other without a gap, and each is of a known type.",
        "A wrong length, or peers that speak different convergence layers. ampscope goes on at the next bundle that it can find.";
    TLS: Note "tcpcl-tls", "RFC 9174 §4.4", "After both contact headers offer TLS, the session is encrypted, and no bundle in it can be read.", "TLS is on. Turn it off on a testbed, or capture inside the node.";
    TRANSFER_REFUSED: Warning "tcpcl-refused", "RFC 7242 §5.4, RFC 9174 §5.2.4", "The receiver takes each bundle.", "A receiver that has the bundle already, or no room for it.";
    LTP_CANCELLED: Warning "ltp-cancelled", "RFC 5326 §3.2.4", "An LTP session runs to its end.", "A retransmission limit, often because the contact ended.";

    BUNDLE_MALFORMED: Error "bundle-malformed", "RFC 5050 §4, RFC 9171 §4", "A bundle is a primary block, then whole blocks, one of them the payload.", "A datagram that was cut by its sender's buffer, or damage in transit.";
    BLOCK_MALFORMED: Warning "bundle-block-malformed", "RFC 5050 §6.1, RFC 9171 §4.3.1, §4.4, §6.1", "A block has the items that its flags call for, and a block or administrative record the content of its type.", "A private block under a registered type, or another revision of its format.";
    EXTRA_BYTES: Warning "bundle-extra-bytes", "RFC 7122 §3.2, RFC 9174 §5.2", "Nothing follows a bundle in its datagram or transfer.", "A whole buffer sent instead of its used part.";
    CRC: Error "bundle-crc", "RFC 9171 §4.3.1, §4.3.2", "A block's CRC is that of its bytes.", "Damage in transit, or a block that was changed without a new CRC.";
    CRC_TYPE: Warning "bundle-crc-type", "RFC 9171 §4.2.1, §4.2.2", "The CRC type is 0, 1 or 2, and a CRC of that size ends the block.", "An encoder for a draft of BPv7.";
    CRC_MISSING: Note(habit) "bundle-crc-missing", "RFC 9171 §4.3.1", "The primary block has a CRC, unless a BIB covers it.", "dtn7-rs, which sends none.";
    NO_CLOCK: Warning "bundle-no-age", "RFC 9171 §4.4.2", "A bundle whose creation time is 0 has a bundle age block.", "A node whose clock was never set, and that does not know it.";
    FAR_TIME: Note "bundle-time-implausible", "RFC 9171 §4.2.6", "A bundle's creation time lies within a few centuries of 2000.", "Microseconds or nanoseconds where milliseconds belong.";
    PAYLOAD_NUMBER: Warning "bundle-payload-number", "RFC 9171 §4.1", "The payload block has the number 1.", "An encoder that numbers blocks as it adds them.";
    RESERVED_FLAGS: Note "bundle-reserved-flags", "RFC 9171 §4.2.3", "Reserved bits of a bundle's flags have no meaning; a receiver ignores them.", "Flags of BPv6, such as its priority, carried over.";
    REPEATED: Note "bundle-repeated", "RFC 9171 §4.2.7", "A bundle is known by its source and creation timestamp. Each is shown once, however often it is seen.", "A capture of several hops, or a retransmission.";

    SECURITY_FAILED: Error "bpsec-failed", "RFC 9173 §3.8.2, §4.8.2", "A BIB's HMAC, and a BCB's authentication tag, match under a key of the security source.", "A block that was changed after it was protected, or the wrong key.";
    SECURITY_NO_KEY: Note "bpsec-no-key", "RFC 9173 §3.5, §4.5", "A security block can be checked only with a key for its security source.", "No `--keys` file, or none of its keys has the security source as `kid`.";
    SECURITY_UNSUPPORTED: Note "bpsec-unsupported", "RFC 9173", "ampscope checks the default security contexts, BIB-HMAC-SHA2 and BCB-AES-GCM, on whole bundles.", "The COSE context, a local one, or BPv6's security blocks.";
    SECURITY_MALFORMED: Error "bpsec-malformed", "RFC 9172 §3.6", "A security block is an abstract security block whose targets exist, with the parameters and results of its context.", "A block that was removed in transit, or an encoder for a draft of BPSec.";
}
