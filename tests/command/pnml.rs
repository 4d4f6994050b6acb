//! PNML in the styles of the tools that write it: what is read, and what is refused by name.

use crate::{Folder, Run};

/// `t` moves the token of `p` to `q`. Each word in braces marks where a case adds something.
const NET: &str = r#"<pnml>{root}<net id="n" type="P/T net">{net}
<place id="p"{place-attribute}><initialMarking><text>1</text></initialMarking>{place}</place>
<place id="q"/><transition id="t"{transition-attribute}>{transition}</transition>
<arc id="a" source="p" target="t"{arc-attribute}>{arc}</arc><arc id="b" source="t" target="q"/>
</net></pnml>"#;

fn net(additions: &[(&str, &str)]) -> String {
    let piece = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.to_owned(),
        _ => additions.iter().filter(|(mark, _)| *mark == piece).map(|(_, text)| *text).collect(),
    };
    NET.split(['{', '}']).enumerate().map(piece).collect()
}

fn check(text: impl AsRef<[u8]>, target: &str) -> Run {
    let folder = Folder::with(&[]);
    folder.write("n.pnml", text);
    folder.run(&["check", "n.pnml", "--target", target])
}

fn note(tool: &str, content: &str) -> String {
    format!(r#"<toolspecific tool="{tool}" version="1">{content}</toolspecific>"#)
}

fn stochastic(distribution: &str, priority: u32) -> String {
    let content = format!(
        r#"<property key="distributionType">{distribution}</property>
        <property key="priority">{priority}</property><property key="weight">1.0</property>"#
    );
    note("StochasticPetriNet", &content)
}

#[test]
fn what_tools_add_without_changing_the_firing_rule_is_read() {
    let pipe = [
        ("net", r#"<token id="Default" enabled="true"/><labels x="1"><text>A net</text></labels>"#),
        ("place", "<capacity><value>0</value></capacity>"),
        ("transition", "<rate><value>1.0</value></rate><timed><value>true</value></timed>"),
        ("transition", "<priority><value>2</value></priority><orientation/><infiniteServer/>"),
        ("arc", "<inscription><value>Default,1</value><graphics/></inscription><arcpath/>"),
        ("arc", r#"<tagged><value>false</value></tagged><type value="normal"/>"#),
    ];
    let prom = [
        ("net", r#"<finalmarkings><marking><place idref="q"/></marking></finalmarkings>"#),
        ("transition", r#"<toolspecific tool="ProM" activity="Reset the guard"/>"#),
        ("transition-attribute", r#" guard="true" invisible="false""#),
        ("transition", "<writeVariable>x</writeVariable>"),
        ("transition", &stochastic("EXPONENTIAL", 0)),
        ("arc", "<name><text>1</text></name><arctype><text>normal</text></arctype>"),
    ];
    let tapaal = [
        ("root", r#"<k-bound bound="3"/><feature isGame="false" isTimed="false"/>"#),
        ("place-attribute", r#" name="p" invariant="&lt; inf" positionX="1""#),
        ("transition-attribute", r#" angle="0" player="0" priority="0" urgent="false""#),
        ("arc-attribute", r#" inscription="[0,inf)" type="timed" weight="1""#),
    ];
    let woped = note("WoPeD", "<time>0</time><timeUnit>1</timeUnit><subprocess>false</subprocess>");
    for additions in [&pipe[..], &prom, &tapaal, &[("transition", &woped)]] {
        assert_eq!(check(net(additions), "q >= 1").exits(1).err, "");
        check(net(additions), "q >= 2").exits(0);
    }
    check(net(&[("net", &note("Mine", "<place id='p'/>"))]), "q >= 1").exits(1).warns("`Mine`");
}

#[test]
fn what_may_change_the_firing_rule_is_refused_by_name() {
    let second = |content: &str| format!(r#"<transition id="u">{content}</transition>"#);
    for (mark, addition, name) in [
        ("transition-attribute", r#" guard="x &gt; 5""#, "a guard"),
        ("transition", "<guard><text>x</text></guard>", "a guard"),
        (
            "transition",
            "<guard expression='x &gt; 1'/>",
            "`expression` is not supported in `guard`",
        ),
        (
            "arc",
            "<inscription><value>Default,0</value><value>Red,3</value></inscription>",
            "two values",
        ),
        ("transition", "<delay/>", "a time Petri net"),
        ("transition-attribute", r#" urgent="true""#, "`urgent`"),
        ("transition", "<rate><value>#(q)</value></rate>", "a rate that may be zero"),
        ("transition", "<receive idref='x'/>", "ports"),
        ("transition", "<joinMode>xor</joinMode>", "`joinMode` is not supported in `transition`"),
        ("transition", &stochastic("DETERMINISTIC", 1), "a `DETERMINISTIC` delay"),
        ("transition", &note("WoPeD", "<subprocess>true</subprocess>"), "`subprocess`"),
        ("net", &second("<timed><value>true</value></timed>"), "an immediate transition"),
        ("net", &second(&stochastic("EXPONENTIAL", 1)), "an immediate transition"),
        ("net", &second("<priority><value>2</value></priority>"), "a priority"),
        ("net", &second(&stochastic("IMMEDIATE", 2)), "a priority"),
        ("net", "<page id='t'><net><place id='r'/></net></page>", "a net inside a page"),
        ("net", "<page id='g'><instance ref='m'/></page>", "modules"),
        ("place", "<capacity><value>2</value></capacity>", "a capacity"),
        ("place-attribute", r#" invariant="&lt;= 5""#, "`invariant`"),
        ("place", "<initialMarking><text>2</text></initialMarking>", "differs from a number"),
        ("arc", "<arctype><text>reset</text></arctype>", "a `reset` arc"),
        ("arc", "<type value='normal'/><arctype>inhibitor</arctype>", "`inhibitor` arc"),
        ("arc-attribute", r#" type="timed" inscription="[2,3]""#, "a `timed` arc"),
        ("arc", &note("Mine", "<kind>inhibitor</kind>"), "`inhibitor` in a note"),
        ("arc", "<inscription><text>1</text><structure/></inscription>", "a coloured net"),
        ("root", "<module><net id='m'/></module>", "expected one `net`, found 2"),
    ] {
        check(net(&[(mark, addition)]), "q >= 1").complains("n.pnml:").complains(name);
    }
}

#[test]
fn a_read_arc_is_a_loop() {
    for kind in ["<type value='test'/>", "<arctype><text>read</text></arctype>"] {
        check(net(&[("arc", kind)]), "q >= 2, p >= 1").exits(1);
        check(net(&[("arc", kind)]), "p >= 2").exits(0);
        check(net(&[("arc", kind), ("arc-attribute", " weight='2'")]), "q >= 1").exits(0);
        check(net(&[("arc", kind), ("net", "<arc id='c' source='p' target='t'/>")]), "q >= 1")
            .complains("a read arc beside another arc");
    }
}

#[test]
fn pages_references_and_a_module_make_one_net() {
    let pages = "<page id='g'><referencePlace id='r' ref='s'/><page id='h'>
        <referencePlace id='s' ref='q'/><referenceTransition id='u' ref='t'/>
        <arc id='c' source='u' target='r'/></page></page>";
    check(net(&[("net", pages)]), "r >= 2").exits(1);
    check(net(&[("net", pages)]), "q >= 3").exits(0);
    check(net(&[("net", &pages.replace("'q'", "'r'"))]), "q >= 1").complains("is no place");
    let module = |ports: &str| {
        let start = format!("<pnml><module><ports>{ports}</ports>");
        net(&[]).replace("<pnml>", &start).replace("</pnml>", "<finalmarkings/></module></pnml>")
    };
    check(module(""), "q >= 1").exits(1);
    check(module("<port id='x'><input id='y'/></port>"), "q >= 1").complains("ports");
}

#[test]
fn a_target_that_could_mean_two_places_is_refused() {
    let named = |name: &str| format!("<name><text>{name}</text></name>");
    let shifted = net(&[("net", &format!("<place id='r'>{}</place>", named("p")))]);
    check(&shifted, "p >= 1").complains("`p` is ambiguous");
    check(&shifted, "\"id:p\" >= 1").exits(1);
    check(&shifted, "\"name:p\" >= 1").exits(0);
    check(&shifted, "q >= 1").exits(1);
    let twin = format!("<place id='r'>{}</place>", named("busy"));
    check(net(&[("net", &twin), ("place", &named("busy"))]), "busy >= 1").complains("ambiguous");
    check(net(&[("place", &named("p"))]), "p >= 1").exits(1);
}

#[test]
fn the_declared_encoding_is_used() {
    let declared = |encoding: &str, name: &[u8]| {
        let text = net(&[("place", "<name><text>#</text></name>")]);
        let text = format!("<?xml version='1.0' encoding = '{encoding}'?>{text}");
        let (before, after) = text.split_once('#').unwrap();
        [before.as_bytes(), name, after.as_bytes()].concat()
    };
    check(declared("ISO-8859-1", b"gepr\xFCft"), "geprüft >= 1").exits(1);
    check(declared("windows-1251", b"\xE4\xE0"), "да >= 1").exits(1);
    check(declared("Shift_JIS", b"\x95\x5C"), "表 >= 1").exits(1);
    for wrong in ["ISO-8859-1", "UTF-16"] {
        check(declared(wrong, "geprüft".as_bytes()), "geprüft >= 1").exits(1);
    }
    check(declared("UTF-8", b"gepr\xFCft"), "geprüft >= 1").complains("not in the encoding");
}

#[test]
fn xml_files_are_nets_unless_a_folder_has_other_xml() {
    let folder = Folder::with(&[("d/n.xml", &net(&[])), ("d/other.xml", "<property-set/>")]);
    folder.run(&["check", "d", "--target", "q >= 1"]).exits(1).says("n.xml");
    folder.run(&["check", "d/n.xml"]).complains("needs a target");
    folder.run(&["check", "d/other.xml", "--target", "q >= 1"]).complains("expected `pnml`");
}

#[test]
fn xml_that_could_explode_or_mislead_is_read_with_care() {
    check(format!("<!DOCTYPE pnml>{}", net(&[])), "q >= 1").exits(1);
    check(format!("<!DOCTYPE pnml [<!ENTITY a 'aa'>]>{}", net(&[])), "q >= 1")
        .complains("entities");
    for level in ["<a>/>", "<a><!-- </ -->", "<a b='/>'>"] {
        check(level.repeat(100_000), "q >= 1").complains("nested too deeply");
    }
    check(net(&[]).replace(">1<", ">1<!-- ten -->0<"), "q >= 10").exits(1);
}
