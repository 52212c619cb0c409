use crate::run::checkpoint::container::{Reader, Unreadable, Writer};

const FIXTURE: &[u8] = include_bytes!("fixtures/container_v1.bin");

fn sections() -> Vec<(&'static str, Vec<u8>)> {
    vec![("empty", Vec::new()), ("plain", b"abc".into()), ("packed", vec![7; 5000])]
}

fn read(file: &[u8], names: &[&'static str]) -> Result<Vec<(&'static str, Vec<u8>)>, Unreadable> {
    let mut reader = Reader::new(file)?;
    names.iter().map(|&name| Ok((name, reader.section(name, 1 << 24)?))).collect()
}

const NAMES: [&str; 3] = ["empty", "plain", "packed"];

#[test]
fn a_file_of_version_1_reads_back() {
    assert_eq!(read(FIXTURE, &NAMES).unwrap(), sections());
}

#[test]
fn sections_of_several_frames_survive_a_round_trip() {
    let noise =
        (0..2_500_000_u64).map(|index| (index.wrapping_mul(index).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as u8);
    let written = [sections(), vec![("noise", noise.collect()), ("zeros", vec![0; 3 << 20])]].concat();
    let mut writer = Writer::new(Vec::new()).unwrap();
    written.iter().for_each(|(name, bytes)| writer.section(name, bytes).unwrap());
    let file = writer.finish().unwrap();
    assert!(file.len() < 2_600_000, "the zeros are packed");
    assert!(read(&file, &written.iter().map(|section| section.0).collect::<Vec<_>>()).unwrap() == written);
}

#[test]
fn every_flipped_bit_and_every_cut_is_called_damage() {
    let flipped = (0..8 * FIXTURE.len()).map(|bit| {
        let mut file = FIXTURE.to_vec();
        file[bit / 8] ^= 1 << (bit % 8);
        file
    });
    for file in flipped.chain((0..FIXTURE.len()).map(|length| FIXTURE[..length].to_vec())) {
        assert!(read(&file, &NAMES).unwrap_err().to_string().contains("is damaged"));
    }
}

#[test]
fn a_section_over_its_limit_is_refused() {
    let mut reader = Reader::new(FIXTURE).unwrap();
    reader.section("empty", 0).unwrap();
    assert!(matches!(reader.section("plain", 2), Err(Unreadable::Damaged(_))));
}
