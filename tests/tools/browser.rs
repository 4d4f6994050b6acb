//! The report in Chromium. The page has no script, so a second page clicks on it in a frame.

use crate::support::{AWKWARD, Folder};

/// Each action is followed by the number of claims and of proof steps that can be seen.
fn seen_after(folder: &Folder, actions: &[&str]) -> String {
    let steps = String::from_iter(actions.iter().map(|action| {
        format!("{action}; seen.push(count('.claim') + '/' + count('.proof code'));")
    }));
    folder.write(
        "driver.html",
        format!(
            "<iframe src='report.html' width=1000 height=800 onload=\"
            const page = this.contentDocument, seen = [], one = it => page.querySelector(it);
            const count = it => [...page.querySelectorAll(it)].filter(it => it.checkVisibility()).length;
            {steps} document.title = seen.join(' ');\"></iframe>"
        ),
    );
    let run = folder.shell(
        "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync --user-data-dir=\"$(mktemp -d -p .)\" --allow-file-access-from-files \
         $([ \"$(id -u)\" = 0 ] && echo --no-sandbox) --dump-dom \"file://$PWD/driver.html\"",
    );
    run.exits(0)
        .out
        .split(['<', '>'])
        .skip_while(|piece| *piece != "title")
        .nth(1)
        .unwrap_or(&run.err)
        .into()
}

#[test]
fn filters_hide_claims_proofs_fold_and_names_stay_text() {
    let folder = Folder::with(&[
        (
            "a.ask",
            &format!(
                "calculus ill claim {AWKWARD}: provable({AWKWARD}, b |- b * {AWKWARD}) claim no: provable(a |- b)"
            ),
        ),
        (
            "b.ask",
            "calculus cc claim law: for all A: agent (9 instances). equal(A, A) and answers(stop, true) claim apart: equal(stop, nil)",
        ),
    ]);
    folder.shell("asktell check . --json | asktell report - -o report.html").exits(0);
    let actions = [
        "seen.push(count('script') + count('figure svg'), one('.claim code').textContent.startsWith('</svg><script>'))",
        "one('.holds > summary').click()",
        "one('.proof summary').click()",
        "one('#fails').click()",
        "one('#plain').click()",
        "one('#plain').click(); one('#fails').click(); one('select').selectedIndex = 2",
    ];
    assert_eq!(seen_after(&folder, &actions), "1 true 4/0 4/3 4/1 2/1 1/0 2/0");
}
