//! The engine, heard from outside and measured against theory.
