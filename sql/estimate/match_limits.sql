-- A row a limit and a keyword that it names; a limit that names none has a null keyword_id.
-- Limits for one campaign come last, so that they override those for all.
select
    limits.place,
    keywords.keyword_id,
    keywords.unpaid
from limits
left join (keywords inner join campaign_names on keywords.campaign_id = campaign_names.campaign_id)
    on
        name_key(limits.keyword) = keywords.keyword_key
        and (limits.campaign is null or name_key(limits.campaign) = campaign_names.campaign_key)
order by limits.campaign is not null, limits.place, keywords.keyword_id;
