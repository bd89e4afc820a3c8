//! Feeds whose formats say which of their values are meant.

use super::{MD5, reads, run};

#[test]
fn a_filter_counts_only_if_it_blocks_on_all_sites() {
    let filters = "! Title: x\n||a.example^$script,3p,domain=~x.example\n||b.example/$a/c^$all\n\
        ||c.example^$redirect=noop.js,important\nd.example/ad_\n||e.example^$image\n\
        ||e.example^$script\n||e.example^$script,badfilter\n||n.example^$domain=x.example|~y.x.example\n\
        ||n.example^$from=x.example\n||n.example^$redirect-rule=noop.js\n||n.example^$replace=/a|b/c/\n\
        ||n.example^$permissions=x\n||n.example^$client=192.0.2.1\n||n.example^$novel\n\
        *$script,denyallow=n.example,from=x.example\n||n.example^$dnsrewrite=safe.example\n";
    let wanted = "a.example b.example/$a/c c.example d.example/ad_ e.example";
    reads(filters, "", wanted, "feed:7: no indicator in this line (and 10 more)");
}

#[test]
fn a_csv_of_misp_gives_what_its_json_would() {
    let csv = format!(
        "\"uuid\",\"type\",\"value\",\"comment\",\"to_ids\"\n1,yara,\"rule x {{\n$a = \"\"n.example\"\"\n}}\",,1\n\
        2,domain|ip,a.example|192.0.2.1,see n[.]example,1\n3,filename|md5,run.sh|{MD5},,True\n\
        4,link,https://n.example/x,,0\nuuid,type,value,comment,to_ids\n5,ip-dst|port,192.0.2.2|443,,1\n"
    );
    let wanted = format!("a.example 192.0.2.1 {MD5} 192.0.2.2");
    reads(&csv, "", &wanted, "feed:2: left out an indicator of a kind");
    reads(&csv, "", &wanted, "feed:7: left out what looks");
    run(&csv, "192.0.2.2", "-s --value uuid --found --cite").is("192.0.2.2\t5\tfeed:9\n", 0, "");
}

#[test]
fn an_intelligence_file_of_zeek_gives_only_its_indicators() {
    let intel = format!(
        "#fields\tindicator\tindicator_type\tmeta.url\tmeta.remove\nrun.sh\tIntel::FILE_NAME\thttps://n.example/\tF\n\
        a.example/x y\tIntel::URL\thttps://n.example/{MD5}00112233\t-\n192.0.2.0/24\tIntel::SUBNET\t-\tF\n\
        n.example\tIntel::DOMAIN\t-\tT\n{MD5}\tIntel::JA3\t-\tF\n"
    );
    reads(&intel, "-s", &format!("a.example/x%20y 192.0.2.0/24 {MD5}"), "");
}

#[test]
fn a_rule_may_take_many_lines() {
    let rules = format!(
        "alert tcp [192.0.2.1,\\\r\n  192.0.2.2] any -> any any (msg:\"a[.]example\"; \\\r\n sid:1;)\r\n\
        /* alert ip 192.0.2.9 any -> any any (sid:2;)\n192.0.2.9 */\n#begin\n192.0.2.9\n#end\n\
        block http\n(\n  msg:\"x; ) #\"; # {MD5}00112233\n  reference:url,n.example/a_(b);\n  reference:md5,{MD5};\n)\n\
        pass ip\n  192.0.2.9 any -> any any ( sid:3; )\nalert ( gid:1; reference:url,n.example/x; )\n\
        drop ip /* 192.0.2.9 */\n  192.0.2.3 any\n  <> any any\n( sid:4 )\n192.0.2.4\n"
    );
    let wanted = format!("192.0.2.1 192.0.2.2 {MD5} 192.0.2.3 192.0.2.4");
    reads(&rules, "", &wanted, "feed:15: no indicator in this line (and 1 more)");
    run(&rules, "192.0.2.4", "-s --found --cite").is("192.0.2.4\tfeed:22\n", 0, "");
}

#[test]
fn a_sentence_that_starts_like_a_rule_swallows_nothing() {
    reads(
        "block these:\n192.0.2.1\n192.0.2.2 (new)\nalert users (a.example)\n",
        "-s",
        "192.0.2.1 192.0.2.2 a.example",
        "",
    );
}

#[test]
fn cells_that_span_lines_keep_their_rows_whole_on_all_threads() {
    let row = |number| {
        format!("h{number}.example,\"seen with\nn.example, a \"\"victim\"\"\r\n\",v{number}\n")
    };
    let feed = "indicator,comment,name\n".to_owned() + &(0..9000).map(row).collect::<String>();
    let got =
        run(&feed, "h8999.example n.example", "-j3 --key indicator --value name --found --cite");
    got.is("h8999.example\tv8999\tfeed:26999\n", 0, "");
    assert_eq!(run(&feed, "", "-s -j3 --missing").out().lines().count(), 9000);
    reads(
        "a.example,\"cut\nb.example,\"whole\"\nc.example,x\n",
        "",
        "a.example b.example c.example",
        "",
    );
}

#[test]
fn an_indicator_that_has_expired_counts_and_is_noted() {
    let indicator = |name, until| {
        format!(
            r#"{{"type":"indicator","pattern":"[url:value='{name}']","valid_until":"{until}-01-01T00:00:00Z"}}"#
        )
    };
    reads(&indicator("a.example", 2999), "", "a.example", "");
    let both = indicator("a.example", 2999) + "\n" + &indicator("b.example", 2001);
    reads(&both, "", "a.example b.example", "feed:2: searching for an indicator that has expired");
}

#[test]
fn what_is_left_open_takes_linear_time() {
    for unit in ["alert x \\\n", "alert ip (a; /*\n", "/*\n", "#begin\n", "x,\"\n", "||a$", "00:"] {
        let feed = "alert ip 192.0.2.1 any -> any any (sid:1;)\n".to_owned()
            + &unit.repeat((1 << 15) / unit.len());
        run(&feed, "192.0.2.1\n", "-sc").is("1\n", 0, "");
    }
    for unit in ["a.example / ", "a.example/../", "@1", "//1.", "00:"] {
        let log = unit.repeat((1 << 15) / unit.len()) + " 192.0.2.1\n";
        run(&format!("192.0.2.1\na.example/x\n||a.example/y\n{MD5}"), log, "-c").is("1\n", 0, "");
    }
}
