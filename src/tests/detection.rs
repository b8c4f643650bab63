//! How often damaged AMP is kept, and how seldom anything else is taken for it. docs/dialects.md has the figures.

use fastrand::Rng;

use super::real_pdus;
use crate::{
    Catalog, Dialect,
    amp::{Context, Hint, Pdu, Reading, recognize},
};

fn dialect_of(bytes: &[u8], hint: Hint, pdu: &mut Pdu, catalog: &Catalog) -> Option<Reading> {
    recognize(pdu, bytes, hint, Context { catalog, clock: None, is_cut: false, detail: crate::tree::Detail::Line })
}

#[test]
fn one_changed_byte_leaves_a_pdu_in_its_conversation_s_dialect() {
    let (mut random, mut pdu, catalog, pdus) = (Rng::with_seed(1), Pdu::default(), Catalog::built_in(), real_pdus());
    for dialect in Dialect::ALL {
        let (mut kept, mut tried) = (0, 0);
        for (_, original) in pdus.iter().filter(|(own, _)| *own == dialect) {
            let earlier = dialect_of(original, Hint::default(), &mut pdu, &catalog);
            assert_eq!(earlier.map(|reading| reading.dialect), Some(dialect), "{}", hex::encode(original));
            for _ in 0..50 {
                let mut bytes = original.clone();
                bytes[random.usize(..original.len())] ^= random.u8(1..);
                let found = dialect_of(&bytes, Hint { earlier, ..Hint::default() }, &mut pdu, &catalog);
                (kept, tried) = (kept + usize::from(found.is_some_and(|found| found.dialect == dialect)), tried + 1);
            }
        }
        println!("{dialect}: {kept} of {tried} kept");
        assert!(kept * 100 >= tried * 95, "{dialect}: only {kept} of {tried}");
    }
}

fn any_cbor(random: &mut Rng, depth: usize) -> ciborium::Value {
    let count = random.usize(..5);
    match random.u8(..if depth == 0 { 5 } else { 9 }) {
        0 => random.u8(..30).into(),
        1 => random.i32(..).into(),
        2 => (0..random.usize(..12)).map(|_| random.alphanumeric()).collect::<String>().into(),
        3 => (0..random.usize(..20)).map(|_| random.u8(..)).collect::<Vec<_>>().into(),
        4 => random.f64().into(),
        5 => ciborium::Value::Map((0..count).map(|_| (any_cbor(random, 0), any_cbor(random, depth - 1))).collect()),
        _ => ciborium::Value::Array((0..count).map(|_| any_cbor(random, depth - 1)).collect()),
    }
}

#[test]
fn other_payloads_are_not_taken_for_amp() {
    type Maker = fn(&mut Rng) -> Vec<u8>;
    fn noise(random: &mut Rng) -> Vec<u8> {
        (0..random.usize(1..200)).map(|_| random.u8(..)).collect()
    }
    let makers: [(&str, usize, Maker); 4] = [
        ("random bytes", 1_000_000, noise),
        ("text", 100_000, |random| (0..random.usize(1..100)).map(|_| random.u8(b' '..b'~')).collect()),
        ("CoAP", 100_000, |random| [vec![0x40 | random.u8(..0x40), random.u8(..0xa6)], noise(random)].concat()),
        ("other CBOR", 100_000, |random| {
            let mut bytes = Vec::new();
            (0..random.usize(1..3)).for_each(|_| ciborium::into_writer(&any_cbor(random, 3), &mut bytes).unwrap());
            bytes
        }),
    ];
    let (mut random, mut pdu, catalog) = (Rng::with_seed(2), Pdu::default(), Catalog::built_in());
    for (kind, count, make) in makers {
        let payloads = (0..count).map(|_| make(&mut random));
        let mistaken: Vec<_> = payloads
            .filter(|bytes| dialect_of(bytes, Hint::default(), &mut pdu, &catalog).is_some())
            .map(hex::encode)
            .collect();
        println!("{kind}: {} of {count} mistaken", mistaken.len());
        assert!(mistaken.len() * 100_000 <= count, "{kind}: {mistaken:?}");
    }
}
