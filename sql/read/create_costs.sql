-- A row a line of --costs. A price with no clicks beside it counts as one click.
create table cost_rows (
    file varchar,
    line bigint,
    campaign varchar,
    keyword varchar,
    ad_group varchar,
    match_type varchar,
    cost double,
    clicks double,
    problem varchar
);
