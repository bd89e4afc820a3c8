//! The program as its users meet it.

mod archives;
mod differential;
mod encoded;
mod examples;
mod expressions;
mod faults;
mod feeds;
mod files;
mod fronts;
mod hits;
mod interface;
mod near;
mod ngrams;
mod outputs;
mod pairs;
mod process;
mod records;
mod redaction;
mod reload;
mod reports;
mod sequences;
mod sets;
mod support;
mod tables;
mod trees;
mod unions;
