//! What an `amp-v1` message or ARI can get wrong.

macro_rules! amp {
    ($section:literal) => {
        concat!("draft-ietf-dtn-amp §", $section)
    };
}

macro_rules! ari {
    ($section:literal) => {
        concat!("draft-ietf-dtn-ari-09 §", $section)
    };
}

macro_rules! amm {
    ($section:literal) => {
        concat!("draft-ietf-dtn-amm §", $section)
    };
}

crate::tree::rules! {
    VERSION: Error "v1-version", amp!("3"), "A message starts with the integer 1.",
        "A bare ARI sent without its version, as the manager's HTTP API gives them; or another version.";
    NO_ARI: Error "v1-no-ari", amp!("3"), "At least one ARI follows the version.", "A sender that flushed an empty queue.";
    ARI_NOT_SET: Error "v1-ari-not-set", amp!("3, §4.1"), "Each item after the version is an EXECSET or an RPTSET.",
        "A control sent without an EXECSET around it, or two messages joined in one payload.";
    INCOMPLETE: Error "v1-incomplete", amp!("3, §4.1"), "The data ends with a whole CBOR item.",
        "A send buffer that was too small, or a damaged length or count.";
    EXTRA_BYTES: Error "v1-extra-bytes", ari!("5"), "A lone ARI is exactly one CBOR item.",
        "A whole message, or several ARIs, decoded with `--as ari`.";
    MIXED_SETS: Warning "v1-mixed-sets", amp!("3"), "A message holds one kind of set, since the two kinds travel opposite ways.",
        "A node that is both manager and agent, and shares one send queue.";
    NOT_COALESCED: Warning "v1-not-coalesced", amp!("3.1, §3.2"), "Sets of one kind in a message do not share a nonce that is not null.",
        "A sender that batches sets without merging them.";
    UNAUTHENTICATED: Warning(habit) "v1-unauthenticated", amp!("4.1"),
        "BPSec covers the primary block and the payload, by a BIB or by a BCB with authenticated encryption.",
        "The default of dtnma-tools on ION: there is no BPSec unless the node's policy adds it.";
    PROXY_IDENTITY: Error "v1-proxy-identity", amp!("4.2"), "A proxy identity is a URI as text, or a reference to an endpoint IDENT.",
        "An endpoint given without its scheme, such as `2.6` for `ipn:2.6`.";

    CBOR_MALFORMED: Error "v1-cbor-malformed", ari!("5.1"), "An ARI is well-formed CBOR.", "Damaged bytes, or padding after the message.";
    TEXT_UTF8: Error "v1-text-utf8", "RFC 8949 §5.3.1", "A text string is UTF-8.", "Binary data, or text in a legacy code page, sent as text.";
    DUPLICATE_KEY: Error "v1-duplicate-key", "RFC 8949 §5.3.1", "No key occurs twice in a map.", "An encoder that appends to a map without looking.";
    ARI_SHAPE: Error "v1-ari-shape", ari!("5.1"),
        "An ARI is a plain value, an array of 2 (a typed literal) or an array of 4 to 6 (a reference).",
        "A list or map without its AC or AM type, or a reference in the three-item form from before February 2025.";
    LITERAL_TYPE: Error "v1-literal-type", ari!("3.2, §5.2"), "A literal's type is the integer code of a literal type.",
        "A type written as a name, or a code from another revision of the draft.";
    VALUE_TYPE: Error "v1-value-type", ari!("5.2"), "A typed literal holds the CBOR type that is listed for its type.",
        "An encoder that takes the type from the ADM and the value from the user, and checks neither.";
    VALUE_RANGE: Error "v1-value-range", ari!("3.2, §4.2.2, §5.2"), "A value lies in the range of its type.",
        "Arithmetic in a wider type; neither ACE nor CACE checks integer ranges.";
    NEGATIVE_UNSIGNED: Warning "v1-value-negative-unsigned", ari!("3.2"), "A UINT or UVAST is not negative.",
        "The dtnma-tools 2.3.0 agent, whose `sub` keeps the operands' type when the result is below zero.";
    WIDE_REAL32: Warning "v1-value-wide-real32", ari!("5.2"), "A REAL32 is a float of 16 or 32 bits.",
        "ACE 2.4.0 and CACE 2.3.0, which both write a value such as 0.1 in 64 bits.";
    TIME: Error "v1-time", ari!("3.2, §5.2"),
        "A time is an integer or an untagged [exponent, mantissa], with an exponent of -9 to 9, that fits 64 bits of nanoseconds.",
        "A time sent as a float, with tag 4, or with a type code inside an RPTSET.";
    EMBEDDED_CBOR: Error "v1-embedded-cbor", ari!("3.2, §5.2"), "A CBOR literal holds exactly one well-formed item.", "Plain bytes given the type CBOR.";
    KEY_TYPE: Error "v1-key-type", ari!("5.2, §5.3"), "The keys of an AM, and of parameters, are untyped literals.", "A key written with its type, as in `/UINT/1=…`.";
    TABLE_SHAPE: Error "v1-table-shape", ari!("4.2.1, §5.2"), "A TBL is a count of columns, then cells that fill whole rows.", "A producer that skipped a cell it had no value for.";
    PATTERN: Error "v1-pattern", ari!("3.2.1, §5.2"), "An OBJPAT has four parts, each true, an id, or a range of even length.", "A range written as its two ends instead of start and widths.";
    NONCE: Error "v1-nonce", ari!("4.2.1, §5.2"), "A nonce is an untyped null, unsigned integer or byte string.", "A nonce given as text or with a type.";
    SET_SHAPE: Error "v1-set-shape", ari!("5.2"),
        "An EXECSET starts with a nonce, an RPTSET with a nonce and a time, and a report is an array of a time, a source and items.",
        "An encoder for an older revision of the draft.";
    SET_EMPTY: Warning "v1-set-empty", ari!("4.2.1"), "An EXECSET has a target, and an RPTSET a report. The prose says so; the CDDL allows none.", "An empty command list.";
    REPORT_SOURCE: Error "v1-report-source", ari!("5.2"), "A report's source is a reference to an object.", "An agent that echoes a target which was no reference.";
    INLINE_SOURCE: Warning "v1-report-source-inline", ari!("5.2"), "A report's source is a reference, though draft-ietf-dtn-amm §6.8 asks for the template itself.",
        "dtnma-tools, when `report-on` is given a template inline.";
    TARGET: Error "v1-target", amm!("6.6"), "A target is a reference to a CTRL, CONST, VAR or EDD, or an AC of those.", "A value or an operator sent where a control belongs.";
    REFERENCE_ID: Error "v1-reference-id", ari!("3.1, §3.3, §5.3"),
        "Each part of a reference is a 32-bit integer or a name; the type is that of an object, and the object's number is not negative.",
        "A name with a character that ids may not have, or a literal's type code in a reference.";
    REFERENCE_SHAPE: Error "v1-reference-shape", ari!("5.3 to §5.5"),
        "An organization comes with a model; type and object come together; parameters are an array or map, and only an object has them.",
        "A reference put together by hand, or parameters wrapped in an AC.";
    RELATIVE_IN_MESSAGE: Warning "v1-reference-relative", ari!("6.3"), "A reference in a message is absolute: there is no module to resolve it against.",
        "An ARI copied out of an ADM file as it stood.";
    REVISION: Error "v1-revision", ari!("3.3.3, §5.3, §5.5"), "A revision is tag 1004 around a date, and belongs to an ADM.", "Tag 100, from an older draft; or a revision on an ODM.";
    REVISION_IN_MESSAGE: Error "v1-revision-in-message", ari!("3.3.3"), "No reference in a message to or from an agent has a revision.", "An ARI written as `model@date` and sent unchanged.";
    ODM_OBJECT: Warning "v1-odm-object", amm!("5"), "An ODM holds no CTRL, EDD or OPER.", "A private ADM that was given a negative number or a name with `!`.";

    PARAMS_MODEL: Warning "v1-params-model", amm!("6.3.1"),
        "Parameters are those that the ADM declares: none surplus, unknown, doubled or missing, and each of its type.",
        "A mistyped command, or an agent of another release: in dtnma-tools 2.0.0 `report-on` takes one destination, not a list.";
    REPORT_MODEL: Warning "v1-report-model", amm!("6.6.3, §6.8"),
        "A control's report has one item. A template's has one for each entry, and a null nonce. Items have their declared types.",
        "A template that changed without the capture showing it, or an ADM of another revision.";
    TABLE_MODEL: Warning "v1-table-model", "draft-ietf-dtn-amm", "A table has the columns, and cells of the types, that its ADM declares.",
        "An agent of another release: dtnma-tools 2.0.0 has one column fewer in `tbr-list` and `sbr-list`.";
    EXPR_UNBALANCED: Warning "v1-expr-unbalanced", "draft-ietf-dtn-amm", "No operator of an expression lacks operands, and one value is left.", "An expression written in infix order, or a missing operator.";
    EXPR_ITEM: Warning "v1-expr-item-type", "draft-ietf-dtn-amm", "An expression holds literals, operators, and references that produce values.", "A control inside an expression.";
    NOT_RUNNABLE: Warning "v1-macro-item-type", amm!("6.6"), "A macro holds controls, and references that produce macros.", "A template or an expression given where an action belongs.";
}
