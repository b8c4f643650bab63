//! What an `amp-08` PDU can get wrong.

macro_rules! draft {
    ($section:literal) => {
        concat!("draft-birrane-dtn-amp-08 §", $section)
    };
}

crate::tree::rules! {
    TRUNCATED: Error "08-truncated", draft!("6"), "Lengths and counts stay within the message and the PDU.", "A send buffer that was too small, or a damaged length or count.";
    FIELD_TYPE: Error "08-field-type", draft!("6, §8, §9"), "Fields come in order, each of its CBOR type; optional ones exactly when flagged.",
        "A flag that does not match the fields that follow, or a peer built with another AMP_VERSION.";
    TEXT_UTF8: Error "08-text-utf8", draft!("6"), "Text is UTF-8.", "Binary data, or text in a legacy code page, sent as STR.";
    NICKNAME_RESERVED: Warning "08-nickname-reserved", draft!("7.1.3"), "A nickname modulo 20 is at most 10; the other collections are reserved.", "An ADM's enumeration used where its nickname belongs.";
    NICKNAME_TYPE: Warning "08-nickname-type", draft!("7.1.4"), "A nickname's collection fits the ARI's type; metadata is CONST.",
        "The type's code added to the nickname instead of the collection's number; the two differ from MAC on.";
    CBOR_MALFORMED: Error "08-cbor-malformed", draft!("8.1"), "There is no reserved CBOR head and no stray break.", "Damaged bytes, or a raw byte where a CBOR item belongs.";
    CBOR_INDEFINITE: Error "08-cbor-indefinite", draft!("8.1"), "No item has an indefinite length.", "A CBOR library in streaming mode.";
    CBOR_TAG: Error "08-cbor-tag", draft!("8.1"), "No item has a tag.", "A CBOR library that tags times by itself.";
    LONG_HEAD: Error "08-cbor-long-head", draft!("8.1"), "CBOR is canonical: integers and lengths in their shortest form, and map keys sorted.", "An encoder that writes each C type at its full width.";
    LONG_FLOAT: Warning "08-cbor-long-float", draft!("8.1"), "A float has the shortest form that holds it exactly.", "ION 3.6.2, which writes REAL32 in 32 bits and REAL64 in 64.";
    VALUE_TYPE: Error "08-value-type", draft!("8.2.1"), "A value's CBOR type fits its declared type.", "Type bytes that are out of step with the values.";
    VALUE_RANGE: Error "08-value-range", draft!("8.2.1"), "INT, UINT and REAL32 fit 32 bits, VAST fits 64, and UINT is not negative.", "A 64-bit value sent under a 32-bit type.";
    NEGATIVE_UVAST: Warning "08-value-negative-uvast", draft!("8.2.1"), "A UVAST, TV or TS is not negative.",
        "ION and dtnma-tools, which pass values from 2^63 through a signed encoder. ampscope shows the value that was meant.";
    RAW_BYTE: Warning "08-value-raw-byte", draft!("8.2.1"), "A BYTE above 23 has a CBOR head.", "ION and dtnma-tools, which write a BYTE as one raw octet.";
    RAW_BOOL: Warning "08-value-raw-bool", draft!("8.2.1"), "A BOOL is a CBOR simple value.", "ION and dtnma-tools, which write a BOOL as the octet 00 or 01.";
    RELATIVE_STAMP: Warning(habit) "08-time-relative-stamp", draft!("8.2.2.2"), "A timestamp is above 558230400 seconds from 2000.",
        "ION, which leaves the group's time 0; and dtnma-tools 1.1.0, which counts from 2017-09-09.";
    UNIX_TIME: Note(habit) "08-time-unix", draft!("8.2.2.2"), "Absolute times count from 2000.", "ION, which counts from 1970.";
    TYPE_UNKNOWN: Error "08-type-unknown", draft!("8.2.2.3"), "Type codes are 0 to 12, 16 to 24, and 32 to 39.", "An agent that could not collect a value; ION marks that with 40.";
    TNV_LENGTH: Error "08-tnv-length", draft!("8.2.2.3"), "A TNV has 1 to 3 elements.", "A plain array in a mixed TNVC.";
    TNV_NAME_FLAG: Error "08-tnv-name-flag", draft!("8.2.2.3"), "A TNV of 3 elements has the name flag, and one of 1 has not.", "A name added without its flag.";
    TNV_OF_TNV: Error "08-tnv-of-tnv", draft!("8.2.2.3"), "No TNV has the type TNV.", "A value that was wrapped twice.";
    TNVC_RESERVED: Warning "08-tnvc-reserved-bits", draft!("8.2.3.1"), "Bits 7 to 4 of a TNVC's flags are 0.", "A flag byte that was not cleared.";
    TNVC_MIXED: Error "08-tnvc-mixed-with-others", draft!("8.2.3.1"), "The mixed flag of a TNVC stands alone.", "Flags that describe the entries as well as the collection.";
    TNVC_COUNT: Error "08-tnvc-count", draft!("8.2.3.1"), "Each flagged part of a TNVC holds as many items as are counted.", "A value that failed to serialize after the count was written.";
    WRAPPER_EXTRA_BYTES: Error "08-wrapper-extra-bytes", "ION 3.6.2 and 3.7.0, docs/dialects.md", "In the wrapped variant a structure fills its byte string exactly.", "A value that is not of its declared type.";
    EXPR_RESULT_TYPE: Error "08-expr-result-type", draft!("8.2.3.3"), "An expression's result type is primitive (16 to 24).", "An expression written without its result type.";
    EXPR_ITEM: Error "08-expr-item-type", draft!("8.2.3.3"), "An expression holds only OPER, EDD, VAR, LIT and CONST.", "A control or template inside an expression.";
    EXPR_UNBALANCED: Warning "08-expr-unbalanced", draft!("8.2.3.3"), "No operator lacks operands, and one value is left.", "An expression written in infix order, or a missing operator.";
    LITERAL_TYPE: Error "08-ari-literal-type", draft!("8.3.1"), "The high nibble of a literal is 0 to 8.", "A literal of a type that is not primitive, such as TV.";
    OBJECT_TYPE: Error "08-ari-object-type", draft!("8.3.2"), "The low nibble of an ARI is 0 to 12.", "Bytes that are no ARI, often after a wrong count.";
    TAG_WITHOUT_ISSUER: Error "08-ari-flags-tag-without-issuer", draft!("8.3.2"), "An ARI with a tag has an issuer.", "A tag put on an ADM's object.";
    NICKNAME_WITH_ISSUER: Error "08-ari-flags-nickname-with-issuer", draft!("8.3.2"), "No ARI has both a nickname and an issuer.", "A user's object made by copying an ADM's ARI.";
    NO_NAMESPACE: Warning "08-ari-no-namespace", draft!("8.3.2, §8.4.4"), "An ARI has a nickname or an issuer.", "The managers of ION and dtnma-tools, which let the issuer be left out.";
    NAME_NOT_INDEX: Warning "08-ari-name-not-index", draft!("8.3.2"), "Under a nickname, the name holds one unsigned integer.", "An ADM's object named by its text.";
    PARAMS_MODEL: Warning "08-params-model", draft!("8.3.2"), "Parameters have the count and types that the ADM declares.", "A mistyped command, or an ADM of another revision than the agent's.";
    LOOSE_TYPE: Warning(habit) "08-value-loose-type", draft!("8.3.2, §8.4.7"), "A number has the very type that the ADM declares.",
        "ION and dtnma-tools, which send UVAST for UINT, TV or TS, and the like.";
    ISSUER_ON_ADM_TYPE: Error "08-ari-issuer-on-adm-type", draft!("8.3.2, §8.4"), "An EDD, CONST, CTRL, OPER or TBLT has no issuer or tag: only ADMs define those.", "A wrong type nibble on a user's object.";
    PARAMS_FORBIDDEN: Error "08-ari-params-forbidden", draft!("8.4.2, §8.4.12"), "A CONST, and the id in a VAR's definition, have no parameters.", "A wrong type nibble on an EDD.";
    PARAMS_UNNAMED: Warning(habit) "08-params-unnamed", draft!("8.4.4, §8.4.7, §8.4.8, §8.4.11"),
        "The parameters of a macro, rule or report template have names; a macro's also have types and values.", "ION and dtnma-tools, which never send names.";
    MACRO_RECURSIVE: Warning "08-macro-recursive", draft!("8.4.4"), "A macro does not reach itself.", "A macro meant as a loop; a time-based rule does that.";
    NOT_RUNNABLE: Error "08-not-runnable", draft!("8.4.4, §8.4.8, §8.4.11, §9.6"), "Macros, actions and Perform Control list only CTRL and MAC.", "A template or EDD sent as it is, instead of inside `gen_rpts`.";
    REPORT_LENGTH: Error "08-report-length", draft!("8.4.7"), "A report has 2 or 3 elements.", "An array head that counts CBOR items instead of structures.";
    REPORT_MODEL: Warning "08-report-model", draft!("8.4.7"), "A report's entries, if it has any, match its template.", "An ADM of another revision, or a template that was redefined unseen.";
    REPORT_EMPTY: Note "08-report-empty", draft!("8.4.7"), "A report has an entry for each item of its template.", "ION, which sends no entries when it cannot collect one of them.";
    TABLE_IN_REPORT: Note(habit) "08-table-in-report-set", draft!("9.7"), "Tables travel in a Table Set.", "ION to 4.1.1, which sends them in a Report Set.";
    TABLE_NO_TEMPLATE: Error "08-table-no-template", draft!("8.4.10"), "A table has a first element, its template.", "A table without rows written as an empty array.";
    TABLE_TEMPLATE_TYPE: Warning "08-table-template-type", draft!("8.4.10"), "A table's first element is a TBLT.", "`gen_tbls` given an object that is no table.";
    TABLE_RAGGED: Error "08-table-ragged", draft!("8.4.10"), "All rows of a table are equally long.", "A producer that skipped a cell it had no value for.";
    TABLE_MODEL: Warning "08-table-model", draft!("8.4.10"), "Rows match the template's columns.", "An ADM of another revision or build.";
    GROUP_SHAPE: Error "08-group-shape", draft!("9.2"), "A group is an array: a time, then one or more byte strings.", "A message sent without its group, or not wrapped in a byte string.";
    GROUP_EXTRA_BYTES: Error "08-group-extra-bytes", draft!("9.2"), "Nothing follows the group.", "A whole buffer sent instead of its used part.";
    MESSAGE_EMPTY: Error "08-message-empty", draft!("9.3"), "A message has a header.", "A message that failed to serialize.";
    HEADER_OPCODE: Error "08-header-opcode", draft!("9.1"), "The opcode is 0 to 3.", "A header from another revision of the draft.";
    HEADER_RESERVED: Warning "08-header-reserved-bits", draft!("9.3"), "Bits 7 and 6 of the header are 0.", "A header byte that was not cleared.";
    ACL_NO_TRAILER: Warning "08-header-acl-no-trailer", draft!("9.3"), "The ACL bit comes with a trailer.", "A sender that sets the bit but has no format for the trailer; the draft gives none.";
    MESSAGE_EXTRA_BYTES: Error "08-message-extra-bytes", draft!("9.3"), "Without the ACL bit, nothing follows a message's body.", "A count that is too low, or a trailer without its bit.";
    REGISTER_TEXT_ID: Warning(habit) "08-register-text-id", draft!("9.4"), "The Agent ID is a byte string.", "ION and dtnma-tools, which send a text string.";
    SET_NO_RECIPIENT: Error "08-set-no-recipient", draft!("9.5, §9.7"), "A Report Set or Table Set has at least one RX name.", "An empty list of managers passed on as it came.";
    SET_EMPTY: Error "08-set-empty", draft!("9.5, §9.7"), "A set has at least one report or table.", "An agent that could produce none of what was asked for.";
}
