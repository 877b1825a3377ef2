//! The tests that use tourbound from outside. They are one program, so that HiGHS is linked once.

mod augmentation;
mod cli;
mod collector;
mod cvrp;
mod data;
mod export;
mod formats;
mod generate;
mod limits;
mod manual;
mod merging;
mod mishaps;
mod mtsp;
mod op;
mod periodic;
mod properties;
mod public_data;
mod roads;
mod shipped;
mod study;
mod support;
mod tables;
mod traps;
mod tsp;
