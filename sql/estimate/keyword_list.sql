-- A row a keyword, as `inspect` shows it.
select
    campaign_names.campaign,
    keywords.keyword,
    keywords.clicks,
    keywords.conversions,
    keywords.cpc,
    keywords.cpc_source
from keywords
inner join campaign_names on keywords.campaign_id = campaign_names.campaign_id
order by keywords.campaign_id, keywords.keyword_id;
