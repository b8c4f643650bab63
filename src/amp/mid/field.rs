//! The fields of `amp-mid` alone.

use crate::tree::Names;

#[rustfmt::skip]
const OPCODES: Names = &[
    (0x00, "Register Agent"), (0x01, "Reporting Policy"), (0x02, "Status"), (0x08, "Define Report"), (0x0a, "Define Macro"),
    (0x12, "Data Report"), (0x18, "Periodic Production"), (0x1a, "Perform Control"),
];

crate::tree::fields! {
    MESSAGES: Uint "amp.mid.messages" "Messages" "How many messages an amp-mid group holds";
    ION_HEADER: Uint "amp.mid.header" "Header" "A message header in ION's layout" .bits(&[&ION_TYPE, &ION_CONTEXT, &ION_ACK, &ION_NACK, &ION_ACL]);
    ION_TYPE: Uint "amp.mid.header.type" "Type" "The low three bits of the opcode" .mask(0xe0);
    ION_CONTEXT: Uint "amp.mid.header.context" "Context" "The high two bits of the opcode" .mask(0x18);
    ION_ACK: Bool "amp.mid.header.ack" "ACK wanted" "The sender wants to hear of success" .mask(0x04);
    ION_NACK: Bool "amp.mid.header.nack" "NACK wanted" "The sender wants to hear of a failure" .mask(0x02);
    ION_ACL: Bool "amp.mid.header.acl" "ACL trailer" "An access control list follows the body" .mask(0x01);
    DRAFT_HEADER: Uint "amp.mid.draft_header" "Header" "A message header in the draft's layout" .bits(&[&DRAFT_ACL, &DRAFT_NACK, &DRAFT_ACK]);
    DRAFT_ACL: Bool "amp.mid.draft_header.acl" "ACL trailer" "An access control list follows the body" .mask(0x80);
    DRAFT_NACK: Bool "amp.mid.draft_header.nack" "NACK wanted" "The sender wants to hear of a failure" .mask(0x40);
    DRAFT_ACK: Bool "amp.mid.draft_header.ack" "ACK wanted" "The sender wants to hear of success" .mask(0x20);
    OPCODE: Uint "amp.mid.opcode" "Opcode" "The kind of an amp-mid message, in either layout" .names(OPCODES);
    POLICY: Uint "amp.mid.policy" "Policy" "The mask of a Reporting Policy message" .hex(1);

    FLAGS: Uint "amp.mid.flags" "Flags" "The first byte of a MID" .bits(&[&COMPRESSED, &HAS_PARAMETERS, &HAS_TAG, &HAS_ISSUER]);
    COMPRESSED: Bool "amp.mid.flags.compressed" "Has nickname" "A nickname stands for the start of the OID" .mask(0x80);
    HAS_PARAMETERS: Bool "amp.mid.flags.parameters" "Has parameters" "Parameters follow the OID" .mask(0x40);
    HAS_TAG: Bool "amp.mid.flags.tag" "Has tag" "A tag ends the MID" .mask(0x20);
    HAS_ISSUER: Bool "amp.mid.flags.issuer" "Has issuer" "An issuer follows the flags" .mask(0x10);
    KIND: Uint "amp.mid.kind" "Kind" "The kind of object; its numbers differ between the variants" .mask(0x0f);
    ISSUER: Uint "amp.mid.issuer" "Issuer" "Who defined a user-defined object";
    NICKNAME: Uint "amp.mid.nickname" "Nickname" "The number that stands for the start of the OID";
    OID: Text "amp.mid.oid" "OID" "The object identifier in dotted form, with a known nickname expanded";
    TAG: Uint "amp.mid.tag" "Tag" "The tag of a user-defined object";
    TYPE: Uint "amp.mid.type" "Type" "The type code of an amp-mid value; its numbers differ between the variants";
}
