//! The fields of BPv7, under Wireshark's names.

use crate::{carrier::bundle::REASONS, tree::Names};

#[rustfmt::skip]
pub(super) const BLOCK_TYPES: Names = &[
    (1, "Payload"), (6, "Previous node"), (7, "Bundle age"), (10, "Hop count"), (11, "Block integrity"), (12, "Block confidentiality"),
    (192, "ION data label"), (193, "ION quality of service"), (194, "ION spray-and-wait permits"), (195, "ION multicast destinations"),
];

crate::tree::fields! {
    PRIMARY: None "bpv7.primary" "Primary block" "The primary block";
    VERSION: Uint "bpv7.primary.version" "Version" "The bundle's version";
    FLAGS: Uint "bpv7.primary.bundle_flags" "Flags" "The bundle processing control flags"
        .bits(&[&IS_FRAGMENT, &IS_ADMIN, &NO_FRAGMENT, &WANTS_ACK, &WANTS_TIMES, &REPORT_RECEPTION, &REPORT_FORWARDING, &REPORT_DELIVERY, &REPORT_DELETION]);
    IS_FRAGMENT: Bool "bpv7.primary.bundle_flags.is_fragment" "Is a fragment" "The bundle is a fragment" .mask(0x01);
    IS_ADMIN: Bool "bpv7.primary.bundle_flags.payload_admin" "Administrative record" "The payload is an administrative record" .mask(0x02);
    NO_FRAGMENT: Bool "bpv7.primary.bundle_flags.no_fragment" "Must not be fragmented" "The bundle must not be fragmented" .mask(0x04);
    WANTS_ACK: Bool "bpv7.primary.bundle_flags.user_app_ack" "Acknowledgment wanted" "The application is asked to acknowledge" .mask(0x20);
    WANTS_TIMES: Bool "bpv7.primary.bundle_flags.req_status_time" "Times in reports" "Status reports are to give times" .mask(0x40);
    REPORT_RECEPTION: Bool "bpv7.primary.bundle_flags.reception_report" "Report reception" "A status report is wanted on reception" .mask(0x4000);
    REPORT_FORWARDING: Bool "bpv7.primary.bundle_flags.forwarding_report" "Report forwarding" "A status report is wanted on forwarding" .mask(0x1_0000);
    REPORT_DELIVERY: Bool "bpv7.primary.bundle_flags.delivery_report" "Report delivery" "A status report is wanted on delivery" .mask(0x2_0000);
    REPORT_DELETION: Bool "bpv7.primary.bundle_flags.deletion_report" "Report deletion" "A status report is wanted on deletion" .mask(0x4_0000);
    CRC_TYPE: Uint "bpv7.crc_type" "CRC type" "Which CRC ends a block" .names(&[(0, "none"), (1, "CRC-16"), (2, "CRC-32C")]);
    CRC: Uint "bpv7.crc_field" "CRC" "A block's CRC as it was received" .hex(2);
    CRC_STATUS: Uint "bpv7.crc_status" "CRC status" "Whether a block's CRC is right" .names(&[(0, "bad"), (1, "good")]);
    DESTINATION: Text "bpv7.primary.dst_uri" "Destination" "The endpoint that the bundle is for";
    SOURCE: Text "bpv7.primary.src_uri" "Source" "The node or endpoint that the bundle is from";
    REPORT_TO: Text "bpv7.primary.report_uri" "Report to" "The endpoint that status reports go to";
    SCHEME: Uint "bpv7.eid.scheme" "Scheme" "The scheme of an endpoint ID" .names(&[(1, "dtn"), (2, "ipn"), (3, "imc")]);
    DTN_CODE: Uint "bpv7.eid.dtn_ssp_code" "Code" "The code that stands for dtn:none";
    DTN_TEXT: Text "bpv7.eid.dtn_ssp_text" "Text" "The scheme-specific part of a dtn endpoint ID";
    NUMBERS: None "bpv7.eid.ipn" "Numbers" "The scheme-specific part of an ipn or imc endpoint ID";
    ALLOCATOR: Uint "bpv7.eid.ipn_alloc" "Allocator" "The allocator of a three-part ipn endpoint ID";
    NODE: Uint "bpv7.eid.ipn_node" "Node" "The node number; in the two-part form it includes the allocator";
    SERVICE: Uint "bpv7.eid.ipn_service" "Service" "The service number";
    PART: Bytes "bpv7.eid.ssp" "Scheme-specific part" "The part of an endpoint ID whose scheme is not known";
    TIMESTAMP: None "bpv7.primary.create_ts" "Creation timestamp" "The creation time and sequence number";
    DTN_TIME: Uint "bpv7.time.dtntime" "Time" "Milliseconds since 2000; 0 is no clock";
    UTC_TIME: Time "bpv7.time.utctime" "UTC" "A DTN time as a date";
    SEQUENCE: Uint "bpv7.create_ts.seqno" "Sequence number" "Tells apart the bundles that a source makes at one time";
    LIFETIME: Uint "bpv7.primary.lifetime" "Lifetime (ms)" "How long the bundle is of use, in milliseconds";
    FRAGMENT_OFFSET: Uint "bpv7.primary.frag_offset" "Fragment offset" "Where in the whole payload this fragment belongs";
    TOTAL_LENGTH: Uint "bpv7.primary.total_len" "Total length" "The length of the whole payload";
    END: None "bpv7.bundle_break" "End of bundle" "The break code that ends the bundle";

    BLOCK: None "bpv7.block" "Block" "A block after the primary one";
    BLOCK_TYPE: Uint "bpv7.canonical.type_code" "Type" "The kind of block" .names(BLOCK_TYPES);
    BLOCK_NUMBER: Uint "bpv7.canonical.block_num" "Number" "The block's number in its bundle";
    BLOCK_FLAGS: Uint "bpv7.canonical.block_flags" "Flags" "The block processing control flags" .bits(&[&REPLICATE, &REPORT_IF_UNKNOWN, &DELETE_IF_UNKNOWN, &DISCARD_IF_UNKNOWN]);
    REPLICATE: Bool "bpv7.canonical.block_flags.replicate_in_fragment" "Repeat in fragments" "Every fragment gets the block" .mask(0x01);
    REPORT_IF_UNKNOWN: Bool "bpv7.canonical.block_flags.status_if_no_process" "Report if unknown" "A node that cannot process the block reports it" .mask(0x02);
    DELETE_IF_UNKNOWN: Bool "bpv7.canonical.block_flags.delete_if_no_process" "Delete bundle if unknown" "A node that cannot process the block deletes the bundle" .mask(0x04);
    DISCARD_IF_UNKNOWN: Bool "bpv7.canonical.block_flags.discard_if_no_process" "Drop block if unknown" "A node that cannot process the block drops it" .mask(0x10);
    DATA_TAG: Uint "bpv7.canonical.tag" "CBOR tag" "A tag before a block's data, as drafts of BPv7 allowed";
    DATA_LENGTH: Uint "bpv7.canonical.data" "Data length" "The length of a block's data";
    DATA: Bytes "bpv7.canonical.bytes" "Data" "The data of a payload block, or of one that is unknown or encrypted";
    PREVIOUS_NODE: Text "bpv7.previous_node.uri" "Previous node" "The node that forwarded the bundle";
    AGE: Uint "bpv7.bundle_age.time" "Age (ms)" "How long ago the bundle was made, in milliseconds";
    HOPS: None "bpv7.hop_count" "Hop count" "The content of a hop count block";
    HOP_LIMIT: Uint "bpv7.hop_count.limit" "Limit" "How many hops the bundle may take";
    HOP_COUNT: Uint "bpv7.hop_count.current" "Count" "How many hops the bundle has taken";

    RECORD_TYPE: Uint "bpv7.admin_rec.type_code" "Record type" "The kind of administrative record"
        .names(&[(1, "status report"), (3, "bundle in bundle"), (4, "custody signal"), (5, "ION multicast briefing"), (6, "ION saga"), (7, "ION bundle in bundle"), (8, "ION custody signal")]);
    RECORD_CONTENT: Bytes "bpv7.admin_rec.content" "Content" "The content of a record that is not read further";
    STATUS_REPORT: None "bpv7.status_rep" "Status report" "A bundle status report";
    STATUS: None "bpv7.status_rep.status_info" "Status" "The four assertions of a status report";
    RECEIVED: Bool "bpv7.status_rep.received" "Received" "The reporting node received the bundle";
    FORWARDED: Bool "bpv7.status_rep.forwarded" "Forwarded" "The reporting node forwarded the bundle";
    DELIVERED: Bool "bpv7.status_rep.delivered" "Delivered" "The reporting node delivered the bundle";
    DELETED: Bool "bpv7.status_rep.deleted" "Deleted" "The reporting node deleted the bundle";
    ASSERTION: Bool "bpv7.status_assert.val" "Asserted" "One assertion of a status report";
    REASON: Uint "bpv7.status_rep.reason_code" "Reason" "Why the report was made" .names(REASONS);
    SUBJECT_SOURCE: Text "bpv7.status_rep.subj_src_uri" "Subject's source" "The source of the bundle that a report is about";
    SUBJECT_TIMESTAMP: None "bpv7.status_rep.subj_ts" "Subject's timestamp" "The creation timestamp of the bundle that a report is about";
    SUBJECT_OFFSET: Uint "bpv7.status_rep.subj_frag_offset" "Subject's offset" "The offset of the fragment that a report is about";
    SUBJECT_LENGTH: Uint "bpv7.status_rep.subj_payload_len" "Subject's length" "The length of the fragment that a report is about";
    BIBE: None "bpv7.bibe" "Encapsulation" "A bundle inside an administrative record";
    TRANSMISSION: Uint "bpv7.bibe.transmission_id" "Transmission id" "The number for custody signals; 0 if none is wanted";
    RETRANSMISSION: Uint "bpv7.bibe.retransmission_time" "Retransmission time" "When the bundle will be sent again";
    INNER_BUNDLE: Bytes "bpv7.bibe.bundle" "Bundle" "The encapsulated bundle";
    CUSTODY_SIGNAL: None "bpv7.custody" "Custody signal" "The answer to bundles that were encapsulated with custody";
    DISPOSITION: Uint "bpv7.custody.disposition" "Disposition" "0 if custody was accepted, and else why not";
    CUSTODY_SCOPE: Bytes "bpv7.custody.scope" "Scope" "The ranges of transmission ids, as CBOR";
}
