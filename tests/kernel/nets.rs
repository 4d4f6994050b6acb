use serde_json::{Value, json};

use crate::{ACCEPTED, expect, rejection};

/// A lock that any number of processes take and give back. The places are 0 to 3.
fn net(target: &str) -> String {
    format!(
        "vars idle free busy never
         rules idle >= 1, free >= 1 -> idle' = idle - 1, free' = free - 1, busy' = busy + 1;
               busy >= 1 -> busy' = busy - 1, free' = free + 1, idle' = idle + 1;
               never >= 1 -> free' = free + 1;
         init idle >= 0, free = 1, busy = 0, never = 0 target {target}"
    )
}

#[track_caller]
fn safe(target: &str, proof: Value, expected: &str) {
    expect(rejection(&net(target), "holds", json!({"net": proof})), expected);
}

#[test]
fn a_firing_sequence_is_replayed() {
    let fired = |extra: Value, transitions: Value, times: u64| {
        let loops = json!([{"transitions": transitions, "times": times}]);
        let evidence = json!({"net": {"firings": {"extra": extra, "loops": loops}}});
        rejection(&net("busy >= 1"), "fails", evidence)
    };
    expect(fired(json!([[0, 1]]), json!([0]), 1), ACCEPTED);
    expect(fired(json!([]), json!([0]), 1), "lacks the tokens");
    expect(fired(json!([[0, 9]]), json!([0]), u64::MAX), "lacks the tokens");
    expect(fired(json!([[0, 1]]), json!([0, 1]), u64::MAX), "covers no target");
    expect(fired(json!([[0, 1]]), json!([0]), 0), "no round");
    expect(fired(json!([[2, 1]]), json!([]), 1), "more tokens than the net allows");
    expect(fired(json!([[0, 1]]), json!([3]), 1), "transition 3 is not defined");
}

#[test]
fn weights_must_never_grow() {
    let basis = |empty: Value, weights: Value| {
        let reasons = json!([{"outweighs": 0}]);
        json!({"basis": {"empty": empty, "weights": [weights], "markings": [], "reasons": reasons}})
    };
    let right = json!([[1, 1], [2, 1]]);
    safe("busy >= 2", basis(json!([3]), right.clone()), ACCEPTED);
    safe("busy >= 1", basis(json!([3]), right.clone()), "does not exclude");
    safe("busy >= 2", basis(json!([]), right.clone()), "a transition adds weight");
    safe("busy >= 2", basis(json!([2, 3]), right), "listed as empty can get a token");
    safe("busy >= 2", basis(json!([3]), json!([[2, 1]])), "a transition adds weight");
    safe("busy >= 2", basis(json!([3]), json!([[0, 1], [2, 1]])), "any number of tokens");
    safe("busy >= 2", basis(json!([3]), json!([[1, -1]])), "not a sorted list");
}

#[test]
fn a_basis_must_be_closed_backwards() {
    let basis = |markings: Value, covers: &[u32]| {
        let reasons = Vec::from_iter(covers.iter().map(|index| json!({"covers": index})));
        json!({"basis": {"empty": [3], "weights": [], "markings": markings, "reasons": reasons}})
    };
    let right = json!([[[2, 2]], [[1, 1], [2, 1]], [[1, 2]]]);
    safe("busy >= 2", basis(right.clone(), &[0, 1, 2, 0, 1]), ACCEPTED);
    safe("busy >= 2", basis(right.clone(), &[0, 1, 2, 0]), "a reason is missing");
    safe("busy >= 2", basis(right, &[0, 0, 2, 0, 1]), "does not exclude");
    safe("busy >= 2", basis(json!([[]]), &[0]), "the start covers it");
}

#[test]
fn a_cover_must_be_closed_forwards() {
    let any = 1u64 << 61;
    let cover = |idle: u64, reasons: Value| {
        let markings = json!([[[0, idle], [1, 1]], [[0, idle], [2, 1]]]);
        json!({"cover": {"markings": markings, "reasons": reasons}})
    };
    safe("busy >= 2", cover(any, json!([0, 1, 0])), ACCEPTED);
    safe("busy >= 1", cover(any, json!([0, 1, 0])), "it covers a target");
    safe("busy >= 2", cover(any, json!([0, 0, 0])), "does not cover");
    safe("busy >= 2", cover(any, json!([0, 1])), "a reason is missing");
    safe("busy >= 2", cover(any - 1, json!([0, 1, 0])), "does not cover");
}
