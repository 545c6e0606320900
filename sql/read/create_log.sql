-- Every table has its line numbers by now, and order only slows what follows.
set preserve_insertion_order = false;

-- What becomes of a row. All after `outside the period` are reasons to reject it.
create type fate as enum(
    'click',
    'conversion',
    'other event',
    'refund',
    'outside the period',
    'no event name',
    'no user_id',
    'user_id was rounded to a number like 1.2E+18; export it as text',
    'timestamp is missing or not a time; see --date-format',
    'no keyword',
    'cost is not an amount from 0 up',
    'value is not an amount',
    'level is not a small whole number',
    'converted is not a yes or a no',
    'converted_at is not a time; see --date-format'
);

-- A row a file.
create table log_files as
select
    unnest(range(len($files))) as file,
    unnest($files) as file_name;

-- A row a way in which campaign, keyword and event are written together.
create table spellings (
    label_key ubigint,
    campaign varchar,
    keyword varchar,
    event varchar,
    implied_kind varchar,
    uses bigint
);

-- A row a record of the input. Users are hashes from here on.
create table log_rows (
    file integer,
    line bigint,
    fate fate,
    user_key ubigint,
    row_key ubigint,
    happened_at timestamp,
    is_date boolean,
    campaign_id integer,
    keyword_id integer,
    level tinyint,
    cost double,
    value double,
    converted_at timestamp,
    converted_on_date boolean
);

-- A row a record that could not be split into cells.
create table unreadable_rows (file integer, line bigint, reason varchar);
