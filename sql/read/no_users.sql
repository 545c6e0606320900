-- One row: whether there are rows, and none has a user.
select
    (select 1 from fields limit 1) is not null
    and (select 1 from fields where cell_text(fields.user_id) is not null limit 1) is null as no_users;
