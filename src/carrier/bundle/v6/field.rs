//! The fields of BPv6, under Wireshark's names where it has them.

use crate::{carrier::bundle::REASONS, tree::Names};

#[rustfmt::skip]
pub(super) const BLOCK_TYPES: Names = &[
    (1, "Payload"), (2, "Bundle authentication"), (3, "Payload integrity"), (4, "Payload confidentiality"), (5, "Previous hop"),
    (8, "Metadata"), (9, "Extension security"), (10, "Custody transfer enhancement"), (19, "Extended class of service"), (20, "Bundle age"),
];

crate::tree::fields! {
    PRIMARY: None "bundle.primary" "Primary block" "The primary block of a BPv6 bundle";
    VERSION: Uint "bundle.version" "Version" "The bundle's version";
    FLAGS: Uint "bundle.primary.processing.control.flag" "Flags" "The bundle processing control flags"
        .bits(&[&IS_FRAGMENT, &IS_ADMIN, &NO_FRAGMENT, &WANTS_CUSTODY, &IS_SINGLETON, &WANTS_ACK, &PRIORITY, &REPORT_RECEPTION, &REPORT_CUSTODY, &REPORT_FORWARDING, &REPORT_DELIVERY, &REPORT_DELETION]);
    IS_FRAGMENT: Bool "bundle.primary.proc.frag" "Is a fragment" "The bundle is a fragment" .mask(0x01);
    IS_ADMIN: Bool "bundle.primary.proc.admin" "Administrative record" "The payload is an administrative record" .mask(0x02);
    NO_FRAGMENT: Bool "bundle.primary.proc.dontfrag" "Must not be fragmented" "The bundle must not be fragmented" .mask(0x04);
    WANTS_CUSTODY: Bool "bundle.primary.proc.xferreq" "Custody wanted" "Custody transfer is asked for" .mask(0x08);
    IS_SINGLETON: Bool "bundle.primary.proc.single" "Singleton destination" "The destination is one node" .mask(0x10);
    WANTS_ACK: Bool "bundle.primary.proc.ack" "Acknowledgment wanted" "The application is asked to acknowledge" .mask(0x20);
    PRIORITY: Uint "bundle.primary.cos.priority" "Priority" "The class of service" .mask(0x180) .names(&[(0, "bulk"), (1, "normal"), (2, "expedited")]);
    REPORT_RECEPTION: Bool "bundle.primary.srr.report" "Report reception" "A status report is wanted on reception" .mask(0x4000);
    REPORT_CUSTODY: Bool "bundle.primary.srr.custaccept" "Report custody" "A status report is wanted when custody is taken" .mask(0x8000);
    REPORT_FORWARDING: Bool "bundle.primary.srr.forward" "Report forwarding" "A status report is wanted on forwarding" .mask(0x1_0000);
    REPORT_DELIVERY: Bool "bundle.primary.srr.delivery" "Report delivery" "A status report is wanted on delivery" .mask(0x2_0000);
    REPORT_DELETION: Bool "bundle.primary.srr.delete" "Report deletion" "A status report is wanted on deletion" .mask(0x4_0000);
    LENGTH: Uint "bundle.primary.len" "Length" "The length of the rest of the primary block";
    DESTINATION: Text "bundle.primary.dst_uri" "Destination" "The endpoint that the bundle is for";
    SOURCE: Text "bundle.primary.src_uri" "Source" "The endpoint that the bundle is from";
    REPORT_TO: Text "bundle.primary.report_uri" "Report to" "The endpoint that status reports go to";
    CUSTODIAN: Text "bundle.primary.custodian_uri" "Custodian" "The endpoint that has custody";
    DESTINATION_SCHEME: Text "bundle.primary.destination_scheme" "Scheme" "The destination's scheme";
    DESTINATION_PART: Text "bundle.primary.destination" "Scheme-specific part" "The destination without its scheme";
    SOURCE_SCHEME: Text "bundle.primary.source_scheme" "Scheme" "The source's scheme";
    SOURCE_PART: Text "bundle.primary.source" "Scheme-specific part" "The source without its scheme";
    REPORT_SCHEME: Text "bundle.primary.report_scheme" "Scheme" "The report-to endpoint's scheme";
    REPORT_PART: Text "bundle.primary.report" "Scheme-specific part" "The report-to endpoint without its scheme";
    CUSTODIAN_SCHEME: Text "bundle.primary.custodian_scheme" "Scheme" "The custodian's scheme";
    CUSTODIAN_PART: Text "bundle.primary.custodian" "Scheme-specific part" "The custodian without its scheme";
    CREATED: Time "bundle.primary.timestamp" "Creation time" "When the bundle was made";
    SEQUENCE: Uint "bundle.primary.timestamp_seq_num32" "Sequence number" "Tells apart the bundles that a source makes in one second";
    LIFETIME: Uint "bundle.primary.lifetime_sdnv" "Lifetime (s)" "How long the bundle is of use, in seconds";
    DICTIONARY_LENGTH: Uint "bundle.primary.dictionary_len" "Dictionary length" "The length of the dictionary; 0 if endpoints are ipn numbers";
    DICTIONARY: Bytes "bundle.primary.dictionary" "Dictionary" "The strings that endpoints are made of";
    FRAGMENT_OFFSET: Uint "bundle.primary.fragment_offset" "Fragment offset" "Where in the whole payload this fragment belongs";
    TOTAL_LENGTH: Uint "bundle.primary.total_adu_len" "Total length" "The length of the whole payload";

    BLOCK: None "bundle.block" "Block" "A block after the primary one";
    BLOCK_TYPE: Uint "bundle.block_type_code" "Type" "The kind of block" .names(BLOCK_TYPES);
    BLOCK_FLAGS: Uint "bundle.block.control.flags" "Flags" "The block processing control flags"
        .bits(&[&REPLICATE, &REPORT_IF_UNKNOWN, &DELETE_IF_UNKNOWN, &IS_LAST, &DISCARD_IF_UNKNOWN, &WAS_UNPROCESSED, &HAS_REFERENCES]);
    REPLICATE: Bool "bundle.block.control.replicate" "Repeat in fragments" "Every fragment gets the block" .mask(0x01);
    REPORT_IF_UNKNOWN: Bool "bundle.block.control.status" "Report if unknown" "A node that cannot process the block reports it" .mask(0x02);
    DELETE_IF_UNKNOWN: Bool "bundle.block.control.delete" "Delete bundle if unknown" "A node that cannot process the block deletes the bundle" .mask(0x04);
    IS_LAST: Bool "bundle.block.control.last" "Last block" "The block ends the bundle" .mask(0x08);
    DISCARD_IF_UNKNOWN: Bool "bundle.block.control.discard" "Drop block if unknown" "A node that cannot process the block drops it" .mask(0x10);
    WAS_UNPROCESSED: Bool "bundle.block.control.process" "Forwarded unprocessed" "A node passed the block on without processing it" .mask(0x20);
    HAS_REFERENCES: Bool "bundle.block.control.eid" "Has EID references" "References into the dictionary follow" .mask(0x40);
    REFERENCES: Uint "bundle.block.eid_refs" "EID references" "How many references into the dictionary follow";
    REFERENCE: Uint "bundle.block.eid_ref" "Dictionary offset" "One half of a reference into the dictionary";
    BLOCK_LENGTH: Uint "bundle.block.length" "Length" "The length of an extension block's data";
    BLOCK_DATA: Bytes "bundle.block_data" "Data" "The data of an extension block";
    PREVIOUS_HOP: Text "bundle.block.previous_hop_uri" "Previous hop" "The node that forwarded the bundle";
    AGE: Uint "bundle.age_extension_block_code" "Age" "How long ago the bundle was made";
    PAYLOAD_LENGTH: Uint "bundle.payload.length" "Length" "The length of the payload";
    PAYLOAD: Bytes "bundle.payload.data" "Payload" "The payload block's data";

    RECORD_HEADER: Uint "bundle.admin.header" "Type and flags" "The first byte of an administrative record" .bits(&[&RECORD_TYPE, &ABOUT_FRAGMENT]);
    RECORD_TYPE: Uint "bundle.admin.record_type" "Record type" "The kind of administrative record" .mask(0xf0)
        .names(&[(1, "status report"), (2, "custody signal"), (4, "aggregate custody signal"), (7, "bundle in bundle")]);
    ABOUT_FRAGMENT: Bool "bundle.admin.record_fragment" "About a fragment" "The subject is a fragment" .mask(0x01);
    STATUS: Uint "bundle.admin.status.flag" "Status" "What happened to the subject" .bits(&[&RECEIVED, &ACCEPTED, &FORWARDED, &DELIVERED, &DELETED]);
    RECEIVED: Bool "bundle.admin.status.rcvd" "Received" "The reporting node received the bundle" .mask(0x01);
    ACCEPTED: Bool "bundle.admin.status.accept" "Custody accepted" "The reporting node took custody" .mask(0x02);
    FORWARDED: Bool "bundle.admin.status.forward" "Forwarded" "The reporting node forwarded the bundle" .mask(0x04);
    DELIVERED: Bool "bundle.admin.status.delivered" "Delivered" "The reporting node delivered the bundle" .mask(0x08);
    DELETED: Bool "bundle.admin.status.delete" "Deleted" "The reporting node deleted the bundle" .mask(0x10);
    REASON: Uint "bundle.status_report_reason_code" "Reason" "Why the report was made" .names(REASONS);
    SIGNAL: Uint "bundle.custody_signal" "Signal" "The outcome of a custody transfer" .bits(&[&SUCCEEDED, &SIGNAL_REASON]);
    SUCCEEDED: Bool "bundle.custody_trf_succ_flg" "Custody accepted" "The custody transfer succeeded" .mask(0x80);
    SIGNAL_REASON: Uint "bundle.custody_signal_reason_code" "Reason" "Why the signal was sent; 3 is redundant reception" .mask(0x7f);
    SUBJECT_OFFSET: Uint "bundle.admin.fragment_offset" "Subject's offset" "The offset of the fragment that a record is about";
    SUBJECT_LENGTH: Uint "bundle.admin.fragment_length" "Subject's length" "The length of the fragment that a record is about";
    EVENT_TIME: Time "bundle.admin.time" "Time" "When something that a record reports happened";
    SUBJECT_CREATED: Time "bundle.admin.status.timecopy" "Subject's creation time" "The creation time of the bundle that a record is about";
    SUBJECT_SEQUENCE: Uint "bundle.admin.timestamp_seq_num32" "Subject's sequence number" "The sequence number of the bundle that a record is about";
    SUBJECT_SOURCE_LENGTH: Uint "bundle.admin.endpoint_length" "Length" "The length of the subject's source";
    SUBJECT_SOURCE: Text "bundle.admin.endpoint_id" "Subject's source" "The source of the bundle that a record is about";
    RECORD_CONTENT: Bytes "bundle.admin.content" "Content" "The content of a record that is not read further";
}
