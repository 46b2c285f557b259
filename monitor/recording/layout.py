"""The tables of a recording. docs/dashboard.md describes them.

Every later release must read every format. Add tables or columns; never change one.
"""

import numpy as np

FORMAT_VERSION = 3
APPLICATION_ID = int.from_bytes(b"RNET")
PAGE_BYTES = 16384  # halves the time that a large scan takes
SUFFIXES = ("", "-wal", "-shm", "-journal")  # of the files that SQLite may make for one
UPPER = np.triu_indices(4)  # of a covariance, which is all that is kept
STORED_VISIT = np.dtype("<i4, <i4, <i4, <i4, <f8, <f8")  # the fields of a Visit

_FIGURES = "cost REAL, position_rmse_m REAL, nees REAL, targets_scored INTEGER"
_SEARCH = """gospa REAL, held REAL, false_tracks REAL, switches REAL, time_to_track REAL,
    search_share REAL, targets_in_range INTEGER, looks INTEGER, switched INTEGER, found INTEGER,
    waited_s REAL"""
_REACH = """covered REAL, held_by_any REAL, gospa_heard REAL, held_heard REAL,
    targets_heard INTEGER, peak_bits_per_s INTEGER, newcomers INTEGER, newcomers_waited_s REAL"""

SCHEMA = f"""
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE run (
    format_version INTEGER, radarnet_version TEXT, started_utc TEXT,
    name TEXT, scan_period_s REAL, scenario TEXT, cutoff_m REAL, origin_lat REAL, origin_lon REAL,
    area TEXT);
CREATE TABLE sites (radar TEXT, x_m REAL, y_m REAL, budget INTEGER, max_range_m REAL);
CREATE TABLE scans (
    scan INTEGER PRIMARY KEY, {_FIGURES}, {_SEARCH}, sharing TEXT, utc_s REAL, {_REACH});
CREATE TABLE radars (
    scan INTEGER, radar TEXT, status TEXT, selector TEXT, busy_s REAL, overruns INTEGER,
    too_old INTEGER, {_FIGURES}, beams TEXT, {_SEARCH}, cut_detections INTEGER,
    cut_tracks INTEGER, detections TEXT, {_REACH}, PRIMARY KEY (scan, radar)) WITHOUT ROWID;
CREATE TABLE links (
    scan INTEGER, sender TEXT, receiver TEXT, sent INTEGER, delivered INTEGER, dropped INTEGER,
    bytes INTEGER, late INTEGER, duplicates INTEGER, invalid INTEGER, faults TEXT,
    PRIMARY KEY (scan, sender, receiver)) WITHOUT ROWID;
CREATE TABLE arrays (
    scan INTEGER PRIMARY KEY, targets TEXT, truth BLOB, interest BLOB, states BLOB,
    covariances BLOB, in_range BLOB, scored BLOB, visits BLOB);
CREATE TABLE tracks (
    scan INTEGER, radar TEXT, names TEXT, states BLOB, covariances BLOB, existence BLOB,
    confirmed BLOB, target BLOB, scored BLOB, PRIMARY KEY (scan, radar));
CREATE TABLE faults (id TEXT PRIMARY KEY, first_scan INTEGER, last_scan INTEGER, fault TEXT);
CREATE TABLE events (scan INTEGER, text TEXT, radar TEXT, kind TEXT, detail TEXT);
CREATE TABLE yardstick (
    scan INTEGER, radar TEXT, cost REAL, gospa REAL, PRIMARY KEY (scan, radar)) WITHOUT ROWID;
"""
PART_TABLE = "CREATE TABLE part (series TEXT, file TEXT, number INTEGER)"  # only under a limit
