/* Which sites carry the most risk? */
SELECT site, count(*) AS assets, round(sum(risk_per_year)) AS risk_per_year,
       round(sum(risk_per_year) / sum(sum(risk_per_year)) OVER (), 3) AS share
FROM maintenance_priorities
GROUP BY site
ORDER BY 3 DESC NULLS LAST, site;
